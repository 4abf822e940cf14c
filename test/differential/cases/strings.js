import { failing, over, textsOf, valuesOf } from "../harness/expressions.js";

const PATTERNS =
  String.raw`l+|^\w+$|.$|\d\.\d|[a-c&&[^b]]|(?i)hello|(?i:h)ELLO|\s\S|[^\W\d]+|\p{Lu}|\p{Punct}+|\b[oÉe]|(?s)e.o|(?m)^one|(?m)e$|\Q5%\E|\x{1F600}|(a)\1|(?<=a).|[\-,]|a+?|x*$|\h|[]a]|\z`.split(
    "|",
  );
const quoted = (pattern) => `'${pattern.replaceAll("\\", "\\\\")}'`;

const DOCUMENTS = String.raw`{"a": {"b": 1.50, "2": [1e3, -0, 12345678901234567890123]}, "b c": true}
{"a": ["x\n\u00e9\u001f", null, {"b": 2}]}
{"a": [{"b": "deep"}, "q\"uote"]}
{'a': 'single'} and more
{"a": null, "a": 5, "a": 6}
[[1, 2], 3]
"text"
{"a": 1
{"a": 01}
{"a": [1,]}
not JSON`.split("\n");

export const cases = [
  over(
    "texts",
    "upper(s); ucase(p); lower(s); lcase(p); initcap(s); reverse(s); soundex(s); ascii(s); ascii(p); upper(n)",
  ),
  over(
    "texts",
    "length(s); len(p); char_length(s); character_length(n); octet_length(s); bit_length(s); length(binary(s))",
  ),
  over(
    "texts",
    "trim(s); ltrim(s); rtrim(s); btrim(s); btrim(s, 'a,'); TRIM(BOTH p FROM s); TRIM(LEADING 'aH' FROM s); TRIM(TRAILING p FROM s)",
  ),
  over(
    "texts",
    "substring(s, 2); substring(s, 0, 3); substr(s, 2, 3); substr(s, n); substr(s, n, 2); substr(s, -3, 5); substr(s, -30, 20); substr(s, 2, n); substr(s, 2, NULL); substr(binary(s), n, 3); left(s, n); right(s, n); left(binary(s), 2)",
  ),
  over(
    "texts",
    "concat(s, p); s || n; concat(); concat(s); concat(binary(s), binary(p)); concat_ws('-', s, p, n); concat_ws(p, s, 'x'); concat_ws(',', array(s, p), NULL, 'z'); concat_ws(',')",
  ),
  over(
    "texts",
    "lpad(s, 8); lpad(s, 20, 'xy😀'); rpad(s, n, p); rpad(s, 9, ''); lpad(n, 4, '0'); repeat(p, n); space(n); replace(s, p); replace(s, p, '<>'); translate(s, 'al😀a', 'X1'); overlay(s, p, 2); overlay(s, '__', 3, n)",
  ),
  over(
    "texts",
    "instr(s, p); locate(p, s); locate(p, s, n); position(p, s, 2); levenshtein(s, p); find_in_set('c', s); find_in_set(p, s); contains(s, p); startswith(s, p); endswith(s, p)",
  ),
  over(
    "texts",
    "substring_index(s, p, n); substring_index(s, ',', -2); substring_index(s, p, 2); split_part(s, p, 2); split_part(s, ',', -2); chr(n + 64); char(n * 100)",
  ),
  over(
    "texts",
    String.raw`s LIKE '%o%'; s LIKE '_😀%'; s LIKE 'a_b%'; s LIKE '5\\%\\_%'; s LIKE '%\\\\%'; s NOT LIKE ''; s LIKE 'line_one%'; s LIKE '5!%%' ESCAPE '!'; s LIKE concat('%', p, '%'); like(s, p); s ILIKE 'HELLO%'; ilike(s, '%école%'); s ILIKE p; s LIKE NULL`,
  ),
  over("texts", PATTERNS.map((pattern) => `regexp_replace(s, ${quoted(pattern)}, '<$0>')`).join("; ")),
  over(
    "texts",
    String.raw`s RLIKE 'o.*d'; regexp(s, p); regexp_like(s, '^$'); rlike(s, 'a|R'); regexp_count(s, '[a-z]'); regexp_count(s, p); regexp_substr(s, 'a*'); regexp_extract(s, '(\\w+), (\\w+)', 2); regexp_extract(s, '(x)?a'); regexp_extract(s, '\\d+', 0); regexp_extract_all(s, '(\\w)\\w*'); regexp_replace(s, '(?<first>\\w)(\\w)', '$2\\$$10'); regexp_replace(s, 'a', '-', 2)`,
  ),
  over(
    "texts",
    "split(s, ','); split(s, p); split(s, ''); split(s, '', 2); split(s, ' +', 2); split(s, '[,l]', n); split(left(s, 1), 'x*')",
  ),
  over(
    "texts",
    "hex(s); hex(binary(s)); unhex(hex(s)); unhex(n); unhex(p); base64(s); base64(repeat(s, 9)); unbase64(base64(s)); encode(s, 'UTF-8'); decode(binary(s), 'utf-8'); decode(binary(s), 'ISO-8859-1'); md5(s); sha1(s); sha(p); sha2(s, 256); sha2(s, 224); sha2(s, 0); sha2(s, 1); crc32(s)",
  ),
  over("texts", "hash(s); hash(s, p, n); hash(binary(s))"),
  over(
    "numbers",
    "hash(t); hash(l); hash(f); hash(d); hash(m); hash(w); hash(b); hash(array(i, s), named_struct('a', d))",
  ),
  over("times", "hash(d); hash(ts)"),
  over(
    "numbers",
    "format_number(l, 0); format_number(d, 2); format_number(m, 1); format_number(w, 3); format_number(f, 4); format_number(i, -1)",
  ),
  over("extremes WHERE id > 1", "format_number(d, 1); format_string('%f %8.1f', d, f)"),
  over(
    "numbers",
    "format_string('%d|%5d|%-5d|%05d|%,d|%+d|%x|%X|%o', i, t, t, t, l, t, i, t, s); printf('%f|%.2f|%10.1f|%,.0f|%%', d, d, f, d); format_string('%2$s %1$s %s|%6s|%.2s|%S|%b', d, m, b, 'abc', 'x', b)",
  ),
  over(textsOf("Tymczak|Pfister|Ashcraft|1a|é|a b-c d"), "soundex(v); initcap(v)"),
  over(
    "texts",
    "url_encode(s); url_decode(url_encode(s)); elt(id % 2 + 1, s, n); str_to_map(s, 'z'); str_to_map(p, ';'); str_to_map('a=1;b=2=3', ';', '=')",
  ),
  over(
    valuesOf(DOCUMENTS.map((text) => quoted(text).replace(/(?<!^)'(?!$)/g, "\\'"))),
    ["$", "$.a", "$.a.b", "$.a[1]", "$.a[0].b", "$[0]", "$[\\'b c\\']", "a", "$."]
      .map((path) => `get_json_object(v, '${path}')`)
      .join("; "),
  ),
  ...failing("texts", "url_decode(s); elt(n, s); str_to_map('a:1,a:2')"),
  ...failing(
    "texts",
    String.raw`s LIKE 'a\\b'; s RLIKE '('; s RLIKE '[a'; regexp_extract(s, 'a', 1); regexp_replace(s, 'a', '$'); split_part(s, ',', 0); encode(s, 'US-ASCII'); format_string('%d', s); format_string('%s %s', s); upper(array(s)); substring(s, p)`,
  ),
];
