// Random expressions and queries in Phoenix's dialect, over the table of dialect.js.
// Left out is what Phoenix answers in one way in a SELECT's items and in another in its WHERE, such as LPAD of a null.

/** By type, its leaves, and its forms. In a form, a type in braces is an operand. */
const GRAMMAR = {
  whole: [
    "I|S|K|2|7|-3|N[1]",
    "({whole} + {whole})|({whole} - {whole})|({whole} * {whole})|({whole} / 3)|({whole} % 4)|LENGTH({text})|DAYOFWEEK({date})" +
      "|MONTH({date})|WEEK({date})|CAST({exact} AS BIGINT)|SIGN({double})|CASE WHEN {test} THEN {whole} ELSE {whole} END",
  ],
  exact: [
    "X|Y|1.5|-0.25",
    "({exact} + {whole})|({exact} - {exact})|({exact} * 1.5)|({whole} * {exact})|(X / S)|ROUND({exact} / 7.0, 3)|FLOOR({exact})" +
      "|ROUND({double}, 2)|COALESCE(Y, {exact})|CASE WHEN {test} THEN {exact} ELSE {whole} END",
  ],
  double: [
    "R|F|2.5e0",
    "({double} + {double})|({double} * {whole})|({whole} - {double})|({double} / 4)|CAST({exact} AS DOUBLE)",
  ],
  text: [
    "V|C|P|'ab'|'b '|A[2]",
    "({text} ¦¦ {text})|({text} ¦¦ {whole})|UPPER({text})|TRIM({text})|SUBSTR(V, {whole})|SUBSTR(P, 2, S)|REVERSE({text})" +
      "|TO_CHAR({date}, 'MM-dd')|TO_CHAR({exact})|COALESCE(V, {text})",
  ],
  date: [
    "D|DATE '2031-03-03 12:00:00'|CAST(T AS DATE)",
    "({date} + {whole})|({date} - 0.75)|TRUNC({date}, 'DAY')|ROUND({date}, 'HOUR', 5)|CEIL(D, 'MONTH')",
  ],
  test: [
    "B|I IS NULL|V IS NOT NULL|K < 20",
    "{whole} {op} {whole}|{whole} {op} {exact}|{exact} {op} {exact}|{double} {op} {double}|{text} {op} {text}|{date} {op} {date}" +
      "|({test} AND {test})|({test} OR {test})|NOT ({test})|{whole} IN (1, 2, 7)|{exact} BETWEEN -1 AND 9.5|P LIKE '%b'" +
      "|(P, K) {op} ('abc', 16)",
  ],
  op: ["=|!=|<|<=|>|>="],
};

export function randomExpression(random, type, depth) {
  const [leaves, forms = leaves] = GRAMMAR[type];
  const form = random.pick((depth === 0 || random.chance(0.15) ? leaves : forms).split("|")).replace("¦¦", "||");
  return form.replace(/\{(\w+)\}/g, (_, inner) => randomExpression(random, inner, Math.max(depth - 1, 0)));
}

export function randomQuery(random, table) {
  const value = (depth) => randomExpression(random, random.pick(["whole", "exact", "double", "text", "date"]), depth);
  const from = `FROM ${table} WHERE K < 9 OR ${randomExpression(random, "test", 2)}`;
  const key = random.pick(["V", "C", "S", "TRUNC(D, 'DAY')", "I % 2", "UPPER(P)"]);
  const [number, order] = [
    randomExpression(random, random.pick(["whole", "exact"]), 1).replace("/ S", "* S"),
    random.pick(["", "DESC", "NULLS LAST"]),
  ];
  return random.pick([
    `SELECT K, ${random.array(4, () => value(2))} ${from}`,
    `SELECT K, ${random.array(2, () => value(3))} ${from}`,
    `SELECT ${key}, COUNT(*), SUM(${number} + K), AVG(K * ${number}), MAX(${number} - K) ${from} GROUP BY ${key}`,
    `SELECT K, ${value(2)} ${from} ORDER BY ${key} ${order}, K LIMIT ${random.int(5, 30)}`,
  ]);
}
