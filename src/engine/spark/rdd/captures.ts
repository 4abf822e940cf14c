// Finds the variables that a function takes from around it, by asking V8 through the inspector, within this thread.
import { type Runtime, Session } from "node:inspector";
import { UnsupportedError } from "../../../common/errors.js";
import type { RddFunction } from "../../../plan/lineage.js";

const BRIDGE = "phoenix-frames.captures";
const IDENTIFIER = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;

/** The variables that `fn`, whose text is the expression `source`, uses but does not declare. Globals are left out. */
export function capturesOf(fn: RddFunction, source: string): Map<string, unknown> {
  const words = new Set(source.match(IDENTIFIER));
  words.delete("arguments");
  // Closures in one scope share its variables, and a word may be a property, a local or part of a string. But V8 keeps
  // only those variables that some closure uses, so a copy that is alone in its scope shows the true ones.
  const candidates = variablesAround(fn, words);
  if (candidates.size === 0) return candidates;
  const alone = new Function(
    `let ${[...candidates.keys()].map((name) => `${name} = 0`).join(", ")}; return ${source};`,
  )();
  const used = variablesAround(alone, words);
  return new Map([...candidates].filter(([name]) => used.has(name)));
}

function variablesAround(fn: RddFunction, names: ReadonlySet<string>): Map<string, unknown> {
  const session = new Session();
  const bridge = { value: fn as unknown };
  const post = <T>(method: string, params: object): T => {
    let outcome: { error: Error | null; result?: object } | undefined;
    // A session on its own thread answers before `post` returns.
    session.post(method, params, (error, result) => {
      outcome = { error, result };
    });
    if (outcome?.result) return outcome.result as T;
    throw new UnsupportedError("RDD functions can be sent to Spark only by a Node with its inspector.", {
      cause: outcome?.error,
    });
  };
  const propertiesOf = (object?: Runtime.RemoteObject) =>
    post<Runtime.GetPropertiesReturnType>("Runtime.getProperties", { objectId: object?.objectId, ownProperties: true });
  const evaluate = (expression: string) => post<Runtime.EvaluateReturnType>("Runtime.evaluate", { expression }).result;

  Reflect.set(globalThis, Symbol.for(BRIDGE), bridge);
  session.connect();
  try {
    const path = `globalThis[Symbol.for("${BRIDGE}")]`;
    const { objectId } = evaluate(path);
    const scopes = propertiesOf(evaluate(`${path}.value`)).internalProperties?.find(
      ({ name }) => name === "[[Scopes]]",
    );
    const variables = new Map<string, unknown>();
    for (const scope of propertiesOf(scopes?.value).result) {
      if (scope.value?.objectId === undefined || scope.value.description === "Global") continue;
      for (const { name, value } of propertiesOf(scope.value).result) {
        if (!names.has(name) || variables.has(name)) continue;
        bridge.value = undefined;
        // Only objects can be broadcasts or helpers, so no other value is fetched.
        if (value?.objectId !== undefined) {
          const functionDeclaration = "function (value) { this.value = value; }";
          post("Runtime.callFunctionOn", { objectId, functionDeclaration, arguments: [{ objectId: value.objectId }] });
        }
        variables.set(name, bridge.value);
      }
    }
    return variables;
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(BRIDGE));
  }
}
