import { BIGINT, DOUBLE, STRING } from "../../columnar/types.js";
import { constantOf, literal } from "../casts.js";
import type { Family } from "../definition.js";
import { bind, call, type Resolver, requireConstant, signature } from "../signature.js";
import { bySpelling, renamed } from "../titles.js";

const random: Resolver = (name, given) => {
  const [seed] = bind(name, given, ["bigint?"]);
  const value = seed ? (requireConstant(name, seed, "seed") ?? 0n) : BigInt(Math.floor(Math.random() * 2 ** 48));
  return call(name, [literal(value, BIGINT)], DOUBLE, "never");
};

export const draws: Family = {
  rand: {
    aliases: ["random"],
    resolve: random,
    withoutArguments: ({ name, seed }) => random(name, [seed()]),
    volatile: true,
    title: bySpelling({ random: renamed("rand") }),
    scalar: (js, site) => js.rand(site),
  },
  randn: {
    resolve: random,
    withoutArguments: ({ name, seed }) => random(name, [seed()]),
    volatile: true,
    scalar: (js, site) => js.randn(site),
  },
  uuid: {
    resolve: signature([], STRING),
    withoutArguments: ({ name, seed }) => call(name, [seed()], STRING, "never"),
    volatile: true,
    scalar: (js, site) => js.uuid(site),
    // The seed must be a bare literal.
    spark: ({ args }) => `uuid(${constantOf(args[0])}L)`,
  },
  monotonically_increasing_id: {
    resolve: signature([], BIGINT),
    volatile: true,
    scalar: (js, site) => js.monotonicallyIncreasingId(site),
  },
  poisson: { volatile: true, scalar: (js, site) => js.poisson(site) },
};
