import { INT, isNumeric, typeName } from "../../columnar/types.js";
import { functionKind, literal, resolveAggregate, resolveCall, resolveCase } from "../../functions/index.js";
import type { Expression, SortOrder, WindowCall, WindowFrame } from "../../plan/expression.js";
import type { TermOf } from "../sql/tree.js";
import { childExpressions, hasWindow } from "../traverse.js";
import { at, bind, bindOrder, comparable, mistake, type Site } from "./bind.js";
import { bindAggregateCall } from "./bind-call.js";
import { mapInTurn } from "./context.js";

export async function bindWindow(term: TermOf<"window">, site: Site): Promise<Expression> {
  const { call: written, spec } = term;
  if (!site.allowsWindows)
    throw mistake(`[WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE] A window function cannot be used in ${site.clause}.`, term);
  const kind = written.kind === "call" ? at(term.place, () => functionKind(written.name)) : "scalar";
  if (written.kind !== "call" || kind === "scalar") {
    throw mistake("[UNSUPPORTED_EXPR_FOR_WINDOW] Only an aggregate or a window function can go over a window.", term);
  }
  if (written.distinct) throw mistake("[DISTINCT_WINDOW_FUNCTION_UNSUPPORTED] A window takes no DISTINCT.", term);
  if (written.filter && kind === "window") throw mistake(`[INVALID_SQL_SYNTAX] ${written.name} takes no FILTER.`, term);
  const call = await bindAggregateCall(written, site);
  const partitionBy = await mapInTurn(spec.partitionBy, async (key) => comparable(await bind(key, site), "a key", key));
  const orderBy = await bindOrder(spec.orderBy, (key) => bind(key, site));
  if (kind === "window" && orderBy.length === 0)
    throw mistake(`[WINDOW_FUNCTION_FRAME_NOT_ORDERED] ${call.name} needs a window with an ORDER BY.`, term);
  const takesFrame = kind === "aggregate" || call.name === "nth_value";
  const problem = spec.frame && frameProblem(spec.frame, orderBy, takesFrame || call.name);
  if (problem) throw mistake(`[DATATYPE_MISMATCH] The window's frame is wrong: ${problem}.`, term);
  const frame = takesFrame ? spec.frame : undefined;
  const window = {
    kind: "window",
    call,
    partitionBy,
    orderBy,
    frame,
    type: call.type,
    nullable: call.nullable,
  } as const;
  if (childExpressions(window).some(hasWindow)) throw mistake("Window functions cannot be nested.", term);
  return call.filter && /^(first|last|any_value)$/.test(call.name) ? withoutFilter(window, call.filter) : window;
}

/** The rows that a filter leaves out become nulls to ignore. A null that is to be kept hides in an array. */
function withoutFilter(window: Expression & WindowCall, when: Expression): Expression {
  const { name, args, ignoreNulls } = window.call;
  const value = ignoreNulls ? args[0] : resolveCall("array", args);
  const call = resolveAggregate(name, [resolveCase([{ when, value }])], { ignoreNulls: true });
  const picked = { ...window, call, type: call.type };
  return ignoreNulls ? picked : resolveCall("get", [picked, literal(0, INT)]);
}

/** `takesFrame` is true, or the name of a function whose frame is fixed. */
function frameProblem(
  { unit, start, end }: WindowFrame,
  orderBy: readonly SortOrder[],
  takesFrame: true | string,
): string | undefined {
  if (!(start <= end) || start === Number.POSITIVE_INFINITY || end === Number.NEGATIVE_INFINITY) {
    return "it ends before it starts";
  }
  if (takesFrame !== true) {
    const isOwn = !/^(lag|lead)$/.test(takesFrame) && start === Number.NEGATIVE_INFINITY && end === 0;
    return isOwn && (unit === "range") === (takesFrame === "cume_dist") ? undefined : `${takesFrame} takes no frame`;
  }
  const offsets = [start, end].filter((bound) => Number.isFinite(bound));
  if (unit === "rows") return offsets.every((bound) => (bound | 0) === bound) ? undefined : "ROWS counts in ints";
  if (offsets.length > 0 && orderBy.length === 0) return "RANGE needs an ORDER BY";
  if (offsets.every((bound) => bound === 0)) return undefined;
  if (orderBy.length !== 1) return "RANGE with a distance needs exactly one sort key";
  const { type } = orderBy[0].expression;
  return isNumeric(type) || type.kind === "date" ? undefined : `RANGE cannot measure a distance in ${typeName(type)}`;
}
