// Expressions and queries over the table of dialect.js, whose name stands for $T.
const lines = (text) => text.trim().split(/\s*[\n;]\s*/);

/** Each line is the items of one query. */
export const EXPRESSIONS = `
I + L, I - S, I * L, L / S, I % S, -I, 7 / 2, -7 / 2, I + 1 - 2
I + R, R + I, I * R, R * I, I - R, R / I, F + F, -R, F * 2, R / 0.5e0
X + I, X - Y, X * X, X * Y, Y * Y, Y * L, Y + 1, -X, X * 1.5, 1.50 + 2
X / 3, X / S, I / 2.0, Y / 3, X / 0.7, 2 / 3.0, (X + X) / 7, X * X / 7, (Y / 3 + 1) * 2, X * (1 / 3.0)
R * 1.5, F * 0.1, R + X, R / 3.0, CAST(F AS DECIMAL), ROUND(Y / 3, 2), FLOOR(I / 3.0), ROUND(X / 7.0 * 100, 1)
D + 1, D - 0.5, 2 + D, D + X, D + R, D - I, T + 1, T + 0.25, D - DATE '2031-01-01', ROUND((D - DATE '2031-01-01') * 24)
CAST(X AS INTEGER), CAST(Y AS BIGINT), CAST(R AS INTEGER), CAST(I AS DOUBLE), CAST(X AS DOUBLE), CAST(R AS FLOAT), CAST(X AS DECIMAL(4,0))
CAST(D AS BIGINT), CAST(T AS DATE), CAST(D AS TIMESTAMP), CAST(L AS DATE), CAST(C AS VARCHAR), CAST(I AS DECIMAL) / 3, CAST(8.5 AS INTEGER)
V || C || I, C || 'x', X || '', Y || '', R || '', F || '', B || '', '' || NULL
UPPER(C), LOWER(V), LENGTH(C), LENGTH(V), TRIM(V), LTRIM(V), RTRIM(C), REVERSE(C), REVERSE(V), UPPER(C) || '|'
SUBSTR(V, 2), SUBSTR(V, 0, 2), SUBSTR(V, -2), SUBSTR(V, -3, 2), SUBSTR(V, I, S), SUBSTR(C, 2, 2) || '|', INSTR(V, 'b'), INSTR(C, ' '), LPAD(P, 5, 'xy'), LPAD(P, 2), LPAD(P, I)
REGEXP_REPLACE(V, 'a|,'), REGEXP_REPLACE(V, '(a)(b)', '$2$1'), REGEXP_SUBSTR(V, '[a-c]+'), REGEXP_SUBSTR(V, '[^,]', 2), REGEXP_SPLIT(P, 'b')[1], ARRAY_LENGTH(REGEXP_SPLIT(P, 'b')), STRING_TO_ARRAY(V, ','), MD5(V), OCTET_LENGTH(MD5(C)), DECODE('0aFF', 'HEX')
ROUND(X), ROUND(X, 1), FLOOR(X), CEIL(X), TRUNC(Y, 2), ROUND(R), ROUND(F, 2), CEIL(R), ROUND(I, 1)
ABS(K - 9), SIGN(X), SIGN(I), SQRT(R), CBRT(I), EXP(S), LN(I), LOG(X), LOG(K, 2), POWER(I, 2), SIN(R), COS(X), TAN(I), PI()
YEAR(D), MONTH(D), DAYOFMONTH(D), DAYOFWEEK(D), DAYOFYEAR(D), WEEK(D), HOUR(D), MINUTE(D), SECOND(D), WEEK(T), HOUR(T)
TRUNC(D, 'DAY'), ROUND(D, 'HOUR'), CEIL(D, 'MINUTE', 15), FLOOR(T, 'SECOND'), TRUNC(D, 'WEEK'), ROUND(D, 'WEEK'), CEIL(T, 'MILLISECOND'), ROUND(T, 'MILLISECOND')
TRUNC(D, 'MONTH'), ROUND(D, 'MONTH'), CEIL(D, 'MONTH'), TRUNC(D, 'YEAR'), ROUND(T, 'YEAR'), CEIL(D, 'YEAR')
TO_CHAR(D), TO_CHAR(T), TO_CHAR(D, 'yy/M/d h:mm a'), TO_CHAR(D, 'EEE, MMMM dd ''at'' kk.S Z'), TO_CHAR(D, 'EEEE MMM D u K')
TO_CHAR(X), TO_CHAR(L), TO_CHAR(R, '0.00'), TO_CHAR(Y, '#.#'), TO_CHAR(X, '$#,##0.0#'), TO_CHAR(I, '000'), TO_CHAR(X, '#.00'), TO_CHAR(F, '#')
TO_DATE('150' || K % 9 || '-02-28 03:04:05.5'), TO_TIMESTAMP((K % 28 + 1) || '', 'dd'), TO_TIME('2031-01-02T03:' || K || '-02:30')
TO_DATE('2 Nov 2031 1:' || K || ' am', 'd MMM yyyy h:mm a', 'America/New_York')
TO_DATE('1500-03-01'), TO_TIMESTAMP('2031-03-04 05:06:07.123456'), TO_DATE('04/03/2031', 'dd/MM/yyyy', 'GMT+8'), TO_NUMBER(D), TO_NUMBER(K || '.50'), CONVERT_TZ(T, 'UTC', 'Asia/Tokyo'), TIMEZONE_OFFSET('Europe/Paris', CAST(T AS DATE))
A[1], A[2], A[9], N[1] + 1, ARRAY_LENGTH(A), ARRAY_APPEND(N, 5), ARRAY_PREPEND('z', A), ARRAY_CAT(N, ARRAY[7, 8]), ARRAY_TO_STRING(A, '-'), ARRAY_TO_STRING(A, '-', '?'), ARRAY_TO_STRING(N, ','), ARRAY_FILL(K, 2), ARRAY[K, 1], ARRAY['x', NULL, P]
CASE WHEN I > 0 THEN X ELSE Y END, CASE S WHEN 1 THEN 'one' WHEN 2 THEN V END, CASE WHEN B THEN I ELSE R END, CASE WHEN B THEN C ELSE V END, CASE WHEN B THEN D ELSE T END, ROUND(CASE WHEN I = 0 THEN 0.0 ELSE Y / I END, 3)
COALESCE(I, 0), COALESCE(X, 0), COALESCE(Y, X), COALESCE(C, 'z'), COALESCE(V, C), COALESCE(R, 1.5), COALESCE(D, DATE '2000-01-01'), I IS NULL, NOT B
`
  .trim()
  .split("\n");

export const CONDITIONS = lines(String.raw`
I > 1.5; I >= 1.5; I > -1.5; I <= -1.5; I != 1.5; NOT I = 1.5; I = 2.0; I = 2.7e0; I < 5000000000; S > 100000; 1.5 < I; L = 5000000000
F = 0.1; F > 0.1; F = 2; R = 0; R < 0; R >= 0; R > 0; R != 0; -R = 0; R = F; R < F; R > I; X = 8.60; X > 8.599; Y = 0.0000004; X = Y; X < R; Y > L
X / 7.0 > 1; X / 3 > 33.33; R * 1.5 > 3; Y / 3 = 10; D - DATE '2031-03-01' > 1.5; I % 2 = 1; CAST(X AS INTEGER) = 9; LOG(X) > 1.5
C = 'ab  '; C = V; C < 'ab '; C != 'abcde'; V = 'ab'; V > 'ab'; V != ''; V = ''; C IN ('ab', 'b '); UPPER(C) = 'AB'
C LIKE 'ab'; C LIKE '%b'; C LIKE 'a%'; C LIKE 'ab__'; V LIKE 'a\_%'; V LIKE '_\%'; V NOT LIKE 'a%'; V LIKE '%'; V ILIKE 'A%'; V ILIKE 'éa'; V LIKE P || '%'
I IN (1, 2, NULL); I NOT IN (1, 2, NULL); I NOT IN (NULL); X IN (2, 8.6); F IN (0.1, 2); I BETWEEN -1 AND 2; I NOT BETWEEN 0 AND 2
D > DATE '2031-03-02'; D = TIMESTAMP '2031-03-02 00:00:00'; D < TO_DATE('1500-03-02'); D = TO_DATE('1500-03-01 06:00:00'); D > T; T > D + 0.25; T = TIMESTAMP '2031-03-02 10:00:00.123456789'
TRUNC(D, 'DAY') = DATE '2031-03-03'; TRUNC(D, 'DAY') >= DATE '1970-01-01'; ROUND(D, 'MONTH') <= DATE '2031-03-01'; CEIL(T, 'DAY') > DATE '2031-03-03'; DAYOFWEEK(D) = 1; D < NOW() + 1000
(P, K) > ('ab', 10); (P, K) <= ('abc', 10); (P, K) > ('abc'); (P, K) <= 'abc'; P >= ('abc', 3); (P, K, I) > ('abc', 4); (I, V) < (1, 'b'); (V, I) >= ('ab', 1); (V, S) > ('ab'); ('ab', 10) < (P, K)
(I, S) = (1, NULL); (P, I) = ('ab'); (I, S) != (2, 1); (P, K) IN (('abc', 1), ('b', 2), ('b', 1)); (I, S) NOT IN ((2, 1), (3, 2))
'a' = ANY(A); P = ANY(A); NOT 'ab' = ANY(A); 'a' != ALL(A); K > ALL(N); K <= ANY(N); 2 != ANY(N); K = ANY(ARRAY[1, 2]); A[1] = 'a'; N = ARRAY[1, 2]
B; NOT B; B OR I > 2; NOT (B AND I > 0); B = TRUE; 1 = 1; SUBSTR(P, 1, 2) = 'ab'; SUBSTR(V, 1, 2) > 'ab'; P = LOWER('AB'); K = LENGTH('abc') + 1; V || 'x' IS NULL
`);

export const QUERIES = `
SELECT * FROM $T
SELECT M.*, t.K, "0".I, M.B FROM $T t WHERE t.K < 5
SELECT K, I FROM $T ORDER BY I DESC, K
SELECT K, V FROM $T ORDER BY V NULLS LAST, 1 DESC LIMIT 7 OFFSET 3
SELECT K Z, X FROM $T ORDER BY X / 7.0 DESC NULLS LAST, Z OFFSET 2 ROWS FETCH NEXT 5 ROWS ONLY
SELECT /*+ NO_INDEX SMALL */ DISTINCT C, I > 0 FROM $T
SELECT DISTINCT Y + 1 AS Z FROM $T ORDER BY Z
SELECT COUNT(*), COUNT(I), SUM(I), SUM(X), SUM(Y), SUM(R), AVG(I), AVG(X), AVG(Y), AVG(R), MIN(C), MAX(D), MAX(T), COUNT(DISTINCT V), SUM(X) / 7, AVG(X) / 7, SUM(I) * 100.0 / COUNT(*) FROM $T
SELECT COUNT(*), SUM(I), AVG(X), MAX(V) FROM $T WHERE K > 99
SELECT P, AVG(X * X * X), ROUND(SUM(Y / 3), 4), AVG(D - DATE '2031-01-01'), ROUND(STDDEV_POP(K), 6), ROUND(STDDEV_SAMP(K), 6) FROM $T GROUP BY P
SELECT TRUNC(D, 'DAY') DAY, C || '|', SUM(L) TOTAL FROM $T GROUP BY DAY, C HAVING COUNT(*) > 1 AND TOTAL > 2
SELECT X / 8 Q, I / 2.0, SUM(X / 8), AVG(X / S), ROUND(MAX(X / 7), 9) FROM $T GROUP BY Q, I / 2.0
SELECT V, COUNT(*) FROM $T GROUP BY V LIMIT 4
SELECT P, FIRST_VALUE(L) WITHIN GROUP (ORDER BY K ASC), LAST_VALUE(V) WITHIN GROUP (ORDER BY K ASC), PERCENTILE_DISC(0.3) WITHIN GROUP (ORDER BY K DESC), ROUND(PERCENTILE_CONT(0.3) WITHIN GROUP (ORDER BY K ASC), 6) FROM $T WHERE K % 3 > 0 GROUP BY P
SELECT a.K, b.K FROM $T a JOIN $T b ON a.I = b.I AND b.K < 10
SELECT a.K, b.V FROM $T a LEFT JOIN (SELECT K, V FROM $T WHERE K < 5) b ON a.K = b.K + 1
SELECT a.K, b.K FROM (SELECT K FROM $T WHERE K < 4) a FULL JOIN (SELECT K FROM $T WHERE K BETWEEN 2 AND 6) b ON a.K = b.K
SELECT a.K, b.K FROM $T a, $T b WHERE a.K < 7 AND b.K < 7 AND a.S < b.S
SELECT Z || '|', W FROM (SELECT C Z, SUM(X) W FROM $T GROUP BY C) WHERE W > 0
SELECT K FROM $T WHERE I IN (SELECT S FROM $T WHERE K < 13)
SELECT K FROM $T WHERE I NOT IN (SELECT I FROM $T WHERE K IN (1, 2, 4))
SELECT K FROM $T WHERE (P, K) IN (SELECT P, MAX(K) FROM $T GROUP BY P)
SELECT K FROM $T a WHERE NOT EXISTS (SELECT 1 FROM $T b WHERE b.S = a.I)
SELECT K FROM $T WHERE X > (SELECT AVG(X) FROM $T)
SELECT K FROM $T a WHERE I = (SELECT MAX(I) FROM $T b WHERE b.P = a.P)
SELECT K FROM $T WHERE I >= ALL (SELECT S FROM $T)
SELECT K FROM $T WHERE K < ANY (SELECT S FROM $T)
SELECT K, I AS Z FROM $T WHERE K < 3 UNION ALL SELECT K, X FROM $T WHERE K > 30 ORDER BY K DESC LIMIT 6
SELECT 1 + 1, 'a' || 'b', X'0a'
`
  .trim()
  .split("\n");
