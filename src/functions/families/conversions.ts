import { type DataType, STRING, typeName } from "../../columnar/types.js";
import { literal, resolveCast } from "../casts.js";
import type { Definition, Family } from "../definition.js";
import { bind, each } from "../signature.js";

export const conversions: Family = {
  ...each<Definition>("boolean tinyint smallint int bigint float double string binary date timestamp", {
    resolve: (name, args) => resolveCast(bind(name, args, ["any"])[0], { kind: name } as DataType),
    isCast: true,
  }),
  typeof: { resolve: (name, args) => literal(typeName(bind(name, args, ["any"])[0].type), STRING) },
  ...each<Definition>("cast try_cast", { scalar: (js, site) => js.castScalar(site) }),
  misfit: { scalar: (js) => js.misfit, spark: ({ sql }) => `raise_error(${sql[0]})` },
};
