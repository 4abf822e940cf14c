// A source's predicate as an expression again, for an engine that reads the source's files itself.
import { likeText } from "../../columnar/like.js";
import type { Predicate } from "../../columnar/predicate.js";
import { BOOLEAN, STRING } from "../../columnar/types.js";
import { literal, resolveCall } from "../../functions/index.js";
import { call } from "../../functions/signature.js";
import type { Expression } from "../../plan/expression.js";
import { balanced } from "../sql/terms.js";

/** The inverse of `toPredicate`. `columnAt` gives the column at a position in the source. */
export function toCondition(predicate: Predicate, columnAt: (position: number) => Expression): Expression {
  const test = (name: string, ...args: Expression[]): Expression => call(name, args, BOOLEAN, "always");
  const inner = (child: Predicate): Expression => toCondition(child, columnAt);
  switch (predicate.kind) {
    case "constant":
      return literal(predicate.value, BOOLEAN);
    case "and":
    case "or":
      if (predicate.children.length === 0) return literal(predicate.kind === "and", BOOLEAN);
      return balanced(predicate.children.map(inner), (left, right) => test(predicate.kind, left, right));
    case "not":
      return test("not", inner(predicate.child));
    case "isNull":
      return test("isnull", columnAt(predicate.column));
    case "compare": {
      const column = columnAt(predicate.column);
      return test(predicate.op, column, literal(predicate.value, column.type));
    }
    case "compareColumns":
      return resolveCall(predicate.op, [columnAt(predicate.column), columnAt(predicate.other)]);
    case "in": {
      const column = columnAt(predicate.column);
      return call("in", [column, ...predicate.values.map((value) => literal(value, column.type))], BOOLEAN);
    }
    case "like":
      return test("like", columnAt(predicate.column), literal(likeText(predicate.pattern), STRING));
  }
}
