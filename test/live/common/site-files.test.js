// Site files, as Hadoop's own Configuration reads them.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { siteConf } from "#dist/common/settings/site.js";
import { folderOf } from "#test/support/files.js";
import { usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();

const site = (...parts) =>
  `<configuration xmlns:xi="http://www.w3.org/2001/XInclude">\n${parts.join("\n")}</configuration>`;
const set = (name, value, more = "") => `<property><name>${name}</name><value>${value}</value>${more}</property>`;
const include = (href, fallback) =>
  `<xi:include href="${href}">${fallback === undefined ? "" : `<xi:fallback>${fallback}</xi:fallback>`}</xi:include>`;
const FINAL = "<final>true</final>";
const $ = (name) => `\${${name}}`;
const elsewhere = folderOf({ "far away.xml": site(set("a", "far")) });

/** What Hadoop and we make of a folder. */
function readers(files) {
  const folder = folderOf({ "core-site.xml": site(), ...files });
  const paths = ["core-site.xml", "hbase-site.xml"].map((name) => join(folder, name));
  process.env.HBASE_CONF_DIR = folder;
  return {
    ours: () => siteConf({}),
    theirs: () => phoenix.call("SiteFiles.read", { files: paths, names: [..."abcdefgh", "tmp"] }),
  };
}

for (const [name, files] of Object.entries({
  "an include counts where it stands": {
    "hbase-site.xml": site(set("a", "before"), include("more.xml"), set("b", "after")),
    "more.xml": site(set("a", "included"), set("b", "included")),
  },
  "a fallback counts only for a missing file": {
    "hbase-site.xml": site(
      include("none.xml", set("a", "fallback")),
      include("more.xml", set("b", "fallback")),
      include("none.xml", ""),
      include("none.xml", include("last.xml")),
    ),
    "more.xml": set("c", "a property alone"),
    "last.xml": site(set("d", "last")),
  },
  "configurations nest": { "hbase-site.xml": site(set("a", 1), site(set("a", 2), set("b", 2)), set("b", 3)) },
  "an href may be a file: URL": { "hbase-site.xml": site(include(`file://${elsewhere}/far%20away.xml`)) },
  "an href may be a file: URL with one slash": { "hbase-site.xml": site(include(`file:${elsewhere}/far away.xml`)) },
  "an href may be absolute": { "hbase-site.xml": site(include(`${elsewhere}/far away.xml`)) },
  "an include's includes are found beside the site file": {
    "hbase-site.xml": site(include("deep/more.xml")),
    "deep/more.xml": site(include("last.xml")),
    "deep/last.xml": site(set("a", "deep")),
    "last.xml": site(set("a", "top")),
  },
  "the first final value wins": {
    "core-site.xml": site(set("a", 1, FINAL), set("b", "", FINAL), set("c", 1, "<final> true </final>"), set("e", 1)),
    "hbase-site.xml": site(
      set("a", 2, FINAL),
      set("b", 2),
      set("c", 2),
      '<property name="d" value="1" final="true"/>',
      set("d", 2),
      set("e", ""),
    ),
  },
  "a value keeps its white space, and a name does not": {
    "hbase-site.xml": site(
      set("\n a ", " x\r\n y "),
      set("b", "1<!-- no -->2<![CDATA[<&amp;>]]>&lt;&#x41;&amp;lt;"),
      set("c", " "),
      '<property name="d" value=""/>',
      set("e", "007", "<description>text</description>"),
    ),
  },
  "variables come from system properties, defaults and the environment": {
    "hbase-site.xml": site(
      set("a", `${$("hbase.tmp.dir")}/hbase`),
      set("b", `${$("user.home")}${$("file.separator")}${$("user.name")}`),
      set("c", `${$("hadoop.tmp.dir")} ${$("hbase.local.dir")}`),
      set("d", `${$("env.HOME")} ${$("env.SITE_UNSET:-x-y")} ${$("env.SITE_UNSET-z")}`),
      set("e", `${$("f")} ${$("none")} ${$("f")}`),
      set("f", "$&amp;"),
      set("g", `${$("f")} ${$("g")}`),
      set("h", $($("name"))),
      set("name", "f"),
      set("tmp", $("java.io.tmpdir")),
    ),
  },
})) {
  test(name, async () => {
    const { ours, theirs } = readers(files);
    const expected = await theirs();
    assert.notDeepEqual(expected, {});
    const { name: _, ...read } = ours();
    // The sandbox's JVM has a temporary folder of its own.
    const moved = Object.entries(expected).map(([key, value]) => [
      key,
      read.tmp ? value.replace(expected.tmp, read.tmp) : value,
    ]);
    assert.deepEqual(read, Object.fromEntries(moved));
  });
}

test("a missing include with no fallback is an error", async () => {
  const { ours, theirs } = readers({ "hbase-site.xml": site(include("none.xml")) });
  await assert.rejects(theirs(), /no fallback/);
  assert.throws(ours, { name: "ConfigurationError", file: /none\.xml$/ });
});
