import { failing, over } from "../harness/expressions.js";

/** Types here do not say whether an element may be null, so an element is always taken to be nullable. */
const nullable = false;

export const cases = [
  over(
    "lists",
    "size(a); cardinality(m); array_size(s); array(n, 1.5); array(); array(NULL); array(a, b); array(r); array_repeat(s, n); array_repeat('x', 2); reverse(a); reverse(s)",
  ),
  over(
    "lists",
    "get(a, n); get(s, 0); try_element_at(a, n); try_element_at(s, -1); try_element_at(m, 'b'); element_at(m, 'a'); m['a']; m['z']; r.x; r['y']; array(r, r).y; if(size(a) > 1, a[1], 0); element_at(array(n, 7), -1)",
    { nullable },
  ),
  over(
    "lists",
    "array_contains(a, 2); array_contains(a, n); array_contains(s, 'x'); array_contains(a, 1.0); array_position(a, n); array_position(s, 'B'); array_remove(a, n); array_append(a, n); array_prepend(s, 'p'); array_compact(a); array_distinct(a)",
    { nullable },
  ),
  over(
    "lists",
    "sort_array(a); sort_array(s, false); array_sort(a); array_min(a); array_max(s); sort_array(array(a, b)); array_max(array(a, b)); array_min(array(r, named_struct('x', 1, 'y', 'a')))",
  ),
  over(
    "lists",
    "array_union(a, b); array_intersect(a, b); array_except(a, b); arrays_overlap(a, b); concat(a, b); concat(a, array(1.5)); flatten(array(a, b)); array_join(s, '-'); array_join(s, '-', '?')",
    { nullable },
  ),
  over(
    "lists",
    "slice(a, 2, 2); slice(a, -2, 5); slice(a, -9, 2); slice(a, 9, 1); slice(a, n, 0); slice(s, 1, abs(n)); sequence(1, n); sequence(0, 10L, abs(n)); sequence(n, n, 0); sequence(DATE '2020-02-27', DATE '2020-02-28' + n)",
  ),
  over(
    "lists",
    "map('k', n, 'l', 2.5); map(); map(id, a); map_keys(m); map_values(m); map_contains_key(m, 'a'); map_from_arrays(array(1, 2), array(s, NULL)); named_struct('a b', n, 'r', r); struct(n, a)",
  ),
  over(
    "lists",
    "map_entries(m); map_from_entries(map_entries(m)); map_concat(m, map('z', 1.5)); map_from_entries(array(if(id > 2, struct(id, n), NULL)))",
    { nullable },
  ),
  ...failing("lists", "map_concat(m, m); map_from_entries(array(r, r))"),
  ...["explode", "explode_outer", "posexplode", "posexplode_outer"].flatMap((name) => [
    `SELECT id, ${name}(a) FROM lists`,
    `SELECT id, ${name}(m) FROM lists`,
  ]),
  ...["explode", "inline", "inline_outer"].map(
    (name) => `SELECT id, ${name}(if(id > 1, array(r, NULL), NULL)) FROM lists`,
  ),
  "SELECT a, r FROM lists ORDER BY a, r",
  "SELECT a, r FROM lists ORDER BY r DESC, a DESC",
  "SELECT r, count(*) AS n FROM lists GROUP BY r",
  "SELECT min(a) AS a, max(a) AS b, min(r) AS c, count(DISTINCT r) AS d FROM lists",
  "SELECT x.id, y.id AS other FROM lists x JOIN lists y ON x.r = y.r",
  "SELECT id, array(repeat('long text ', id % 4), NULL, string(id)) AS a, map(id, array(id % 3, NULL)) AS m FROM range(5000) WHERE id % 3 > 0",
  ...failing(
    "lists",
    "a[2]; a[-1]; element_at(a, 3); try_element_at(a, 0); slice(a, 0, 1); slice(a, 1, -1); sequence(1, 5, n); map(n, 1); map(id, 1, id, 2); m = m; r.z; size(n); array_contains(a, 'x'); array(a, n)",
  ),
];
