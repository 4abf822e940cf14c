import { BINARY, STRING } from "../../columnar/types.js";
import type { Family } from "../definition.js";
import { mismatch, signature } from "../signature.js";

export const formats: Family = {
  format_number: {
    resolve: (name, args) => {
      if (args[1]?.type.kind === "string")
        throw mismatch(name, args, "only a count of digits is supported as its format");
      return signature(["numeric", "int"], STRING, "always")(name, args);
    },
    carries: "rounding",
    scalar: (js) => js.formatNumber,
  },
  format_string: {
    aliases: ["printf"],
    resolve: signature(["string", "any*"], STRING, "first"),
    scalar: (js, site) => js.printf(site),
    takesNulls: true,
  },
  base64: { resolve: signature(["binary"], STRING), scalar: (js) => js.base64 },
  unbase64: { resolve: signature(["string"], BINARY), scalar: (js) => js.unbase64 },
  encode: { resolve: signature(["string", "string"], BINARY, "always"), scalar: (js) => js.encode },
  decode: { resolve: signature(["binary", "string"], STRING, "always"), scalar: (js) => js.decode },
  url_encode: {
    resolve: signature(["string"], STRING, "always"),
    scalar: () => (text: string) => new URLSearchParams({ "": text }).toString().slice(1),
  },
  url_decode: { resolve: signature(["string"], STRING, "always"), scalar: (js) => js.urlDecode },
  get_json_object: {
    resolve: signature(["string", "string"], STRING, "always"),
    scalar: (js, site) => js.getJsonObject(site),
  },
};
