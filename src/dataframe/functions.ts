// Spark's functions, by the names of its Java API. docs/dataframes.md says where a string is a name, and where text.
import { parseExpression } from "../query/sql/parse-statement.js";
import { columnTerm, literal } from "../query/sql/terms.js";
import { Column, type ColumnOrName, type Operand, toColumnTerms, toTerm } from "./column.js";
import {
  type Argument,
  afterText,
  argumentTerm,
  invoke,
  nullary,
  ofColumns,
  offsetting,
  optionalTerm,
  picking,
  type SortKey,
  trimming,
  unary,
  withValues,
} from "./function-builders.js";
import type { NamedColumn, UsedBy } from "./row-types.js";

/** A column by name, in any letter case. `"t.a"` is qualified, `"s.f"` a struct's field, and `"*"` every column. */
export function col<N extends string>(name: N): NamedColumn<N> {
  return new Column(columnTerm(name));
}

/** A whole `number` is an int where it fits, a `bigint` a bigint, any other number a double, and a Date a timestamp. */
export function lit(value: Operand): Column {
  return new Column(toTerm(value));
}

/** An expression in Spark's SQL. */
export function expr(text: string): Column {
  return new Column(parseExpression(text));
}

/** Starts a CASE. Go on with `when` and `otherwise`. */
export function when<C extends Column, O extends Operand>(condition: C, value: O): Column<UsedBy<C | O>> {
  return new Column({ kind: "case", branches: [{ when: toTerm(condition), value: toTerm(value) }] });
}

/** Any function that SQL knows, by name. */
export function call_function(name: string, ...args: Argument[]): Column {
  return invoke(name.toLowerCase(), args.map(argumentTerm));
}

/** A hint in Spark. The engines choose their joins themselves. */
export function broadcast<Frame>(frame: Frame): Frame {
  return frame;
}

export const column = col;

// Sort keys
const sortKey = (key: ColumnOrName): Column => new Column(toColumnTerms([key])[0]);
export const asc: SortKey = (key) => sortKey(key).asc();
export const asc_nulls_first: SortKey = (key) => sortKey(key).asc_nulls_first();
export const asc_nulls_last: SortKey = (key) => sortKey(key).asc_nulls_last();
export const desc: SortKey = (key) => sortKey(key).desc();
export const desc_nulls_first: SortKey = (key) => sortKey(key).desc_nulls_first();
export const desc_nulls_last: SortKey = (key) => sortKey(key).desc_nulls_last();

// Conditions
export const coalesce = ofColumns("coalesce");
export const equal_null = ofColumns("equal_null");
export const greatest = ofColumns("greatest");
export const ifnull = ofColumns("ifnull");
export const isnan = unary("isnan");
export const isnotnull = unary("isnotnull");
export const isnull = unary("isnull");
export const least = ofColumns("least");
export const nanvl = ofColumns("nanvl");
export const not = unary("not");
export const nullif = ofColumns("nullif");
export const nullifzero = unary("nullifzero");
export const zeroifnull = unary("zeroifnull");
export const nvl = ofColumns("nvl");
export const nvl2 = ofColumns("nvl2");
export const raise_error = (message: Operand): Column => invoke("raise_error", [toTerm(message)]);
export const typeOf = unary("typeof");

// Maths
export const abs = unary("abs");
export const acos = unary("acos");
export const acosh = unary("acosh");
export const asin = unary("asin");
export const asinh = unary("asinh");
export const atan = unary("atan");
export const atan2 = ofColumns("atan2");
export const atanh = unary("atanh");
export const bin = unary("bin");
export const bit_count = unary("bit_count");
export const bround = ofColumns("bround");
export const cbrt = unary("cbrt");
export const ceil = ofColumns("ceil");
export const ceiling = ofColumns("ceiling");
export const conv = ofColumns("conv");
export const cos = unary("cos");
export const cosh = unary("cosh");
export const cot = unary("cot");
export const csc = unary("csc");
export const sec = unary("sec");
export const degrees = unary("degrees");
export const e = nullary("e");
export const exp = unary("exp");
export const expm1 = unary("expm1");
export const factorial = unary("factorial");
export const floor = ofColumns("floor");
export const hex = unary("hex");
export const hypot = ofColumns("hypot");
export const ln = unary("ln");
export const log = ofColumns("log");
export const log10 = unary("log10");
export const log1p = unary("log1p");
export const log2 = unary("log2");
export const negative = unary("negative");
export const pi = nullary("pi");
export const pmod = ofColumns("pmod");
export const positive = unary("positive");
export const pow = ofColumns("pow");
export const power = ofColumns("power");
export const radians = unary("radians");
export const random = ofColumns("random");
export const rand = ofColumns("rand");
export const randn = ofColumns("randn");
export const rint = unary("rint");
export const round = ofColumns("round");
export const shiftleft = ofColumns("shiftleft");
export const shiftright = ofColumns("shiftright");
export const shiftrightunsigned = ofColumns("shiftrightunsigned");
export const sign = unary("sign");
export const signum = unary("signum");
export const sin = unary("sin");
export const sinh = unary("sinh");
export const sqrt = unary("sqrt");
export const tan = unary("tan");
export const tanh = unary("tanh");
export const try_add = ofColumns("try_add");
export const try_divide = ofColumns("try_divide");
export const try_mod = ofColumns("try_mod");
export const try_multiply = ofColumns("try_multiply");
export const try_subtract = ofColumns("try_subtract");
export const unhex = unary("unhex");
export const bitwise_not = unary("~");
export const negate = unary("-");
export const monotonically_increasing_id = nullary("monotonically_increasing_id");

// Strings
export const ascii = unary("ascii");
export const base64 = unary("base64");
export const bit_length = unary("bit_length");
export const btrim = ofColumns("btrim");
export const char = unary("char");
export const char_length = unary("char_length");
export const character_length = unary("character_length");
export const chr = unary("chr");
export const concat = ofColumns("concat");
export const concat_ws = afterText("concat_ws");
export const contains = ofColumns("contains");
export const crc32 = unary("crc32");
export const decode = withValues("decode");
export const encode = withValues("encode");
export const elt = ofColumns("elt");
export const get_json_object = withValues("get_json_object");
export const url_decode = unary("url_decode");
export const url_encode = unary("url_encode");
export const endswith = ofColumns("endswith");
export const find_in_set = ofColumns("find_in_set");
export const format_number = withValues("format_number");
export const format_string = afterText("format_string");
export const hash = ofColumns("hash");
export const ilike = ofColumns("ilike");
export const initcap = unary("initcap");
export const instr = withValues("instr");
export const lcase = unary("lcase");
export const left = ofColumns("left");
export const len = unary("len");
export const length = unary("length");
export const levenshtein = ofColumns("levenshtein");
export const like = ofColumns("like");
export const locate = afterText("locate");
export const lower = unary("lower");
export const lpad = withValues("lpad");
export const ltrim = trimming("ltrim");
export const md5 = unary("md5");
export const octet_length = unary("octet_length");
export const overlay = ofColumns("overlay");
export const position = ofColumns("position");
export const printf = ofColumns("printf");
export const regexp = ofColumns("regexp");
export const regexp_count = ofColumns("regexp_count");
export const regexp_extract = withValues("regexp_extract");
export const regexp_extract_all = ofColumns("regexp_extract_all");
export const regexp_like = ofColumns("regexp_like");
export const regexp_replace = withValues("regexp_replace");
export const regexp_substr = ofColumns("regexp_substr");
export const repeat = ofColumns("repeat");
export const replace = ofColumns("replace");
export const reverse = unary("reverse");
export const right = ofColumns("right");
export const rlike = ofColumns("rlike");
export const rpad = withValues("rpad");
export const rtrim = trimming("rtrim");
export const sha = unary("sha");
export const sha1 = unary("sha1");
export const sha2 = withValues("sha2");
export const soundex = unary("soundex");
export const split = withValues("split");
export const split_part = ofColumns("split_part");
export const startswith = ofColumns("startswith");
export const substr = ofColumns("substr");
export const substring = ofColumns("substring");
export const substring_index = withValues("substring_index");
export const translate = withValues("translate");
export const trim = trimming("trim");
export const ucase = unary("ucase");
export const unbase64 = unary("unbase64");
export const upper = unary("upper");
export const uuid = nullary("uuid");

// Dates and times
export const add_months = ofColumns("add_months");
export const curdate = nullary("curdate");
export const current_date = nullary("current_date");
export const current_timestamp = nullary("current_timestamp");
export const date_add = ofColumns("date_add");
export const date_diff = ofColumns("date_diff");
export const date_format = withValues("date_format");
export const date_from_unix_date = unary("date_from_unix_date");
export const date_part = ofColumns("date_part");
export const date_sub = ofColumns("date_sub");
export const date_trunc = afterText("date_trunc");
export const dateadd = ofColumns("dateadd");
export const datediff = ofColumns("datediff");
export const datepart = ofColumns("datepart");
export const day = unary("day");
export const dayname = unary("dayname");
export const dayofmonth = unary("dayofmonth");
export const dayofweek = unary("dayofweek");
export const dayofyear = unary("dayofyear");
export const extract = ofColumns("extract");
export const from_unixtime = withValues("from_unixtime");
export const from_utc_timestamp = withValues("from_utc_timestamp");
export const hour = unary("hour");
export const last_day = unary("last_day");
export const make_date = ofColumns("make_date");
export const make_timestamp = ofColumns("make_timestamp");
export const minute = unary("minute");
export const month = unary("month");
export const monthname = unary("monthname");
export const months_between = ofColumns("months_between");
export const next_day = withValues("next_day");
export const now = nullary("now");
export const quarter = unary("quarter");
export const second = unary("second");
export const timestamp_micros = unary("timestamp_micros");
export const timestamp_millis = unary("timestamp_millis");
export const timestamp_seconds = unary("timestamp_seconds");
export const to_date = withValues("to_date");
export const to_timestamp = withValues("to_timestamp");
export const to_unix_timestamp = ofColumns("to_unix_timestamp");
export const to_utc_timestamp = withValues("to_utc_timestamp");
export const trunc = withValues("trunc");
export const try_to_timestamp = ofColumns("try_to_timestamp");
export const try_to_date = withValues("try_to_date");
export const unix_date = unary("unix_date");
export const unix_micros = unary("unix_micros");
export const unix_millis = unary("unix_millis");
export const unix_seconds = unary("unix_seconds");
export const weekday = unary("weekday");
export const weekofyear = unary("weekofyear");
export const year = unary("year");
export const timestamp_add = afterText("timestampadd");
export const timestamp_diff = afterText("timestampdiff");
export const unix_timestamp = (column?: Argument, format?: string): Column =>
  invoke("unix_timestamp", column === undefined ? [] : [argumentTerm(column), optionalTerm(format)]);

// Arrays, maps and structs
export const array = ofColumns("array");
export const array_append = withValues("array_append");
export const array_compact = unary("array_compact");
export const array_contains = withValues("array_contains");
export const array_distinct = unary("array_distinct");
export const array_except = ofColumns("array_except");
export const array_intersect = ofColumns("array_intersect");
export const array_join = withValues("array_join");
export const array_max = unary("array_max");
export const array_min = unary("array_min");
export const array_position = withValues("array_position");
export const array_prepend = withValues("array_prepend");
export const array_remove = withValues("array_remove");
export const array_repeat = ofColumns("array_repeat");
export const array_size = unary("array_size");
export const array_sort = ofColumns("array_sort");
export const array_union = ofColumns("array_union");
export const arrays_overlap = ofColumns("arrays_overlap");
export const cardinality = unary("cardinality");
export const element_at = withValues("element_at");
export const explode = unary("explode");
export const explode_outer = unary("explode_outer");
export const flatten = unary("flatten");
export const get = ofColumns("get");
export const inline = unary("inline");
export const inline_outer = unary("inline_outer");
export const map = ofColumns("map");
export const map_contains_key = withValues("map_contains_key");
export const map_from_arrays = ofColumns("map_from_arrays");
export const map_keys = unary("map_keys");
export const map_concat = ofColumns("map_concat");
export const map_entries = unary("map_entries");
export const map_from_entries = unary("map_from_entries");
export const str_to_map = ofColumns("str_to_map");
export const map_values = unary("map_values");
export const named_struct = ofColumns("named_struct");
export const posexplode = unary("posexplode");
export const posexplode_outer = unary("posexplode_outer");
export const sequence = ofColumns("sequence");
export const size = unary("size");
export const slice = ofColumns("slice");
export const sort_array = ofColumns("sort_array");
export const struct = ofColumns("struct");
export const try_element_at = ofColumns("try_element_at");
export const create_map = map;

// Aggregates
export const any = unary("any");
export const any_value = picking("any_value");
export const approx_count_distinct = ofColumns("approx_count_distinct");
export const approx_percentile = ofColumns("approx_percentile");
export const array_agg = unary("array_agg");
export const avg = unary("avg");
export const try_avg = unary("try_avg");
export const bit_and = unary("bit_and");
export const bit_or = unary("bit_or");
export const bit_xor = unary("bit_xor");
export const bool_and = unary("bool_and");
export const bool_or = unary("bool_or");
export const collect_list = unary("collect_list");
export const collect_set = unary("collect_set");
export const corr = ofColumns("corr");
export const count = unary("count");
export const count_if = unary("count_if");
export const covar_pop = ofColumns("covar_pop");
export const covar_samp = ofColumns("covar_samp");
export const every = unary("every");
export const first = picking("first");
export const first_value = picking("first_value");
export const grouping = unary("grouping");
export const grouping_id = ofColumns("grouping_id");
export const kurtosis = unary("kurtosis");
export const last = picking("last");
export const last_value = picking("last_value");
export const max = unary("max");
export const max_by = ofColumns("max_by");
export const median = unary("median");
export const min = unary("min");
export const min_by = ofColumns("min_by");
export const mode = unary("mode");
export const percentile = ofColumns("percentile");
export const percentile_approx = ofColumns("percentile_approx");
export const skewness = unary("skewness");
export const some = unary("some");
export const std = unary("std");
export const stddev = unary("stddev");
export const stddev_pop = unary("stddev_pop");
export const stddev_samp = unary("stddev_samp");
export const sum = unary("sum");
export const try_sum = unary("try_sum");
export const listagg = withValues("listagg");
export const string_agg = withValues("string_agg");
export const var_pop = unary("var_pop");
export const var_samp = unary("var_samp");
export const variance = unary("variance");
export const mean = avg;
export const count_distinct = ofColumns("count", true);
export const countDistinct = count_distinct;
export const sum_distinct = ofColumns("sum", true);
export const sumDistinct = sum_distinct;

// Windows
export const cume_dist = nullary("cume_dist");
export const dense_rank = nullary("dense_rank");
export const lag = offsetting("lag");
export const lead = offsetting("lead");
export const ntile = unary("ntile");
export const percent_rank = nullary("percent_rank");
export const rank = nullary("rank");
export const row_number = nullary("row_number");
export const nth_value = (column: Argument, offset: number, ignoreNulls = false): Column =>
  new Column({ kind: "call", name: "nth_value", args: [argumentTerm(column), literal(offset)], ignoreNulls });
