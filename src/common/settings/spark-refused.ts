// Spark's SQL settings of which we have one value's meaning. What they affect is found by
// query/sql/settings.ts, query/analyzer/settings.ts and files/settings.ts.
import type { Refused } from "./declare.js";

/**
 * `settings` are `name=value`, parted by white space, with the value that we implement and without `spark.sql.`.
 * A name with no value has no harmless one.
 */
function fixed(affects: string | string[], settings: string, advice = ""): [string, Refused][] {
  return settings
    .trim()
    .split(/\s+/)
    .map((pair) => {
      const [name, value] = pair.split("=");
      const only = value === undefined ? "It must be unset" : `It must be ${value}`;
      const declaration: Refused = {
        from: "Spark",
        affects: [affects].flat(),
        harmless: value === undefined ? undefined : new RegExp(`^${value.replace(/\W/g, "\\$&")}$`, "i"),
        wayOut: `${only}, which may give another result: check that before you change it.${advice && ` ${advice}`}`,
      };
      return [`spark.sql.${name}`, declaration];
    });
}

const functions = (names: string): string[] => names.split(" ").map((name) => `the function ${name}`);

const TEXT = [
  ...fixed(
    ["a string with a backslash", "a string with a doubled quote"],
    "parser.escapedStringLiterals=false",
    "A raw string, r'...', keeps its backslashes.",
  ),
  ...fixed("a string with a doubled quote", "legacy.consecutiveStringLiterals.enabled=false"),
  ...fixed(
    "a number with an exponent",
    "legacy.exponentLiteralAsDecimal.enabled=false legacy.allowNegativeScaleOfDecimal=false",
    "Cast the number to the type that you mean.",
  ),
  ...fixed("a variable in SQL text", "variable.substitute=false", "Pass the value as a parameter, with ? or :name."),
  ...fixed("INTERSECT beside UNION or EXCEPT", "legacy.setopsPrecedence.enabled=false", "Use parentheses."),
  ...fixed("a WITH within a WITH", "legacy.ctePrecedencePolicy=CORRECTED", "Give each table a name of its own."),
  ...fixed("WITH", "legacy.cteDuplicateAttributeNames=false legacy.inlineCTEInCommands=false"),
  ...fixed("INTERVAL", "legacy.interval.enabled=false"),
  ...fixed("CHAR and VARCHAR", "preserveCharVarcharTypeInfo=false"),
  ...fixed("SHOW", "legacy.keepCommandOutputSchema=false"),
];

const RELATIONS = [
  ...fixed("HAVING without GROUP BY", "legacy.parser.havingWithoutGroupByAsWhere=false", "Write WHERE to filter rows."),
  ...fixed("a JOIN after a comma", "ansi.relationPrecedence=false", "Use parentheses."),
  ...fixed("GROUP BY a number", "groupByOrdinal=true"),
  ...fixed("ORDER BY a number", "orderByOrdinal=true"),
  ...fixed("groupBy", "retainGroupColumns=true"),
  ...fixed("an empty grouping set", "analyzer.lowerEmptyGroupingSetToGlobalAggregate.enabled=true"),
  ...fixed("a computed column with no alias", "stableDerivedColumnAlias.enabled=false", "Name the column with AS."),
  ...fixed("an alias that hides a column", "analyzer.preferColumnOverLcaInArrayIndex=true"),
  ...fixed("a pattern as a column's name", "parser.quotedRegexColumnNames=false", "List the columns."),
  ...fixed(
    "df.col in a join of a DataFrame with itself",
    "selfJoinAutoResolveAmbiguity=true analyzer.failAmbiguousSelfJoin=true",
    'Name each side with alias("a"), and write col("a.column").',
  ),
  ...fixed(
    "a subquery",
    `legacy.scalarSubqueryCountBugBehavior=false legacy.scalarSubqueryAllowGroupByNonEqualityCorrelatedPredicate=false
    optimizer.decorrelateExistsSubqueryLegacyIncorrectCountHandling.enabled=false
    optimizer.decorrelateSubqueryLegacyIncorrectCountHandling.enabled=false
    optimizer.decorrelateLimitOffsetLegacyIncorrectOrderHandling.enabled=false
    optimizer.decorrelateSubqueryPreventConstantHoldingForCountBug.enabled=true`,
  ),
  ...fixed(
    "IN with a subquery or no values",
    "legacy.inSubqueryNullability=false legacy.nullInEmptyListBehavior=false",
  ),
  ...fixed(
    "a table that is no view",
    "defaultCatalog=spark_catalog catalog.spark_catalog.defaultDatabase=default defaultPath",
    "Such a name is always a Phoenix table's: write it with its schema.",
  ),
  ...fixed("a file's path as a table", "runSQLOnFiles=true"),
  ...fixed("an INSERT that changes a type", "storeAssignmentPolicy=ANSI", "Cast each value to its column's type."),
];

const EXPRESSIONS = [
  ...fixed(
    "a computed decimal of 38 digits",
    "decimalOperations.allowPrecisionLoss=true legacy.decimal.retainFractionDigitsOnTruncate=false",
  ),
  ...fixed("arithmetic on a decimal and a whole literal", "legacy.literal.pickMinimumPrecision=true"),
  ...fixed("a cast of an array, map or struct to a string", "legacy.castComplexTypesToString.enabled=false"),
  ...fixed(
    [
      "the type TIMESTAMP",
      "reading timestamps from text",
      ...functions("to_timestamp try_to_timestamp make_timestamp"),
    ],
    "timestampType=TIMESTAMP_LTZ",
  ),
  ...fixed(
    ["a date pattern", "reading dates from text", "reading timestamps from text"],
    "legacy.timeParserPolicy=CORRECTED",
    "Patterns are those of Spark 3 and later.",
  ),
  ...fixed("a map whose keys may repeat", "mapKeyDedupPolicy=EXCEPTION", "A repeated key is then an error."),
  ...fixed("a map with floating-point keys", "legacy.disableMapKeyNormalization=false"),
  ...fixed("an aggregate of distinct maps", "optimizer.insertMapSortInDistinctAggregates.enabled=true"),
  ...fixed("an empty array() or map()", "legacy.createEmptyCollectionUsingStringType=false", "Cast it to its type."),
  ...fixed("concat of binary values", "function.concatBinaryAsString=false"),
  ...fixed("elt of binary values", "function.eltOutputAsString=false"),
  ...fixed(["lpad of binary values", "rpad of binary values"], "legacy.lpadRpadAlwaysReturnString=false"),
  ...fixed("binary values as text", "binaryOutputStyle=HEX_DISCRETE", "Use hex, base64 or a cast to a string."),
  ...fixed("BETWEEN on a random value", "legacy.duplicateBetweenInput=false alwaysInlineCommonExpr=false"),
  ...fixed(functions("base64"), "chunkBase64String.enabled=true"),
  ...fixed(functions("upper ucase lower lcase initcap ilike"), "icu.caseMappings.enabled=true"),
  ...fixed(functions("encode decode"), "legacy.codingErrorAction=false legacy.javaCharsets=false"),
  ...fixed(functions("format_string printf"), "legacy.allowZeroIndexInFormatString=false"),
  ...fixed(functions("split"), "legacy.truncateForEmptyRegexSplit=false"),
  ...fixed(functions("grouping_id"), "legacy.integerGroupingId=false legacy.groupingIdWithAppendedUserGroupBy=false"),
  ...fixed(
    functions("std stddev stddev_samp variance var_samp corr covar_samp skewness kurtosis"),
    "legacy.statisticalAggregate=false",
  ),
];

const FILES = [
  ...fixed("a damaged file", "files.ignoreCorruptFiles=false", "Mend the file, or name the others."),
  ...fixed("a file that goes during the read", "files.ignoreMissingFiles=false", "Run the action again."),
  ...fixed(
    "reading files",
    "files.ignoredPathSegmentRegex=^[._] files.archive.reader.enabled=false files.ignoreInvalidPartitionPaths=false",
    "Choose files with a glob, or with pathGlobFilter.",
  ),
  ...fixed(
    "reading partition folders",
    "sources.partitionColumnTypeInference.enabled=true",
    "Give a schema with the folders' columns.",
  ),
  ...fixed("a schema with partition columns", "sources.validatePartitionColumns=true optimizer.metadataOnly=false"),
  ...fixed("a schema with the column that it names", "columnNameOfCorruptRecord=_corrupt_record"),
  ...fixed("reading CSV in a mode that drops or fails rows", "csv.parser.columnPruning.enabled=true"),
  ...fixed(
    "reading JSON",
    "legacy.json.allowEmptyString.enabled=false json.enablePartialResults=true json.enableExactStringParsing=true",
  ),
  ...fixed(
    ["reading dates from text", "reading timestamps from text"],
    "legacy.csv.enableDateTimeParsingFallback=false legacy.json.enableDateTimeParsingFallback=false",
  ),
  ...fixed("reading timestamps from text", "files.supportSecondOffsetFormat=true"),
  ...fixed("writing CSV", "legacy.nullValueWrittenAsQuotedEmptyStringCsv=false"),
  ...fixed("reading Parquet", "parquet.reader.respectUnknownTypeAnnotation.enabled=false"),
  ...fixed("reading binary values from Parquet", "parquet.binaryAsString=false", "Cast the column to a string."),
  ...fixed("reading structs from Parquet", "legacy.parquet.returnNullStructIfAllFieldsMissing=false"),
  ...fixed(
    "reading timestamps from Parquet",
    "legacy.parquet.nanosAsLong=false parquet.int96AsTimestamp=true parquet.int96RebaseModeInRead=CORRECTED",
  ),
  ...fixed(
    ["reading dates from Parquet", "reading timestamps from Parquet"],
    "parquet.datetimeRebaseModeInRead=CORRECTED",
    "Days before 1582 and times before 1900 are the ones that differ.",
  ),
  ...fixed(
    ["writing dates to Parquet", "writing timestamps to Parquet"],
    "parquet.datetimeRebaseModeInWrite=CORRECTED",
    "Days before 1582 and times before 1900 are the ones that differ.",
  ),
  ...fixed("writing decimals, arrays or maps to Parquet", "parquet.writeLegacyFormat=false"),
];

/** These bear on nearly every query, so they are refused when they are set. */
const SESSION = {
  "spark.sql.ansi.enabled": [/^true$/i, "Use try_cast, try_divide and their kin to get nulls."],
  "spark.sql.caseSensitive": [/^false$/i, "Of two names that differ only in case, the exact one is taken."],
  "spark.sql.session.timeZone": [/^((Etc\/)?(UTC|GMT)|Z|[+-]00:00)$/i, "Times are in UTC: use from_utc_timestamp."],
} as const;

export const refusedSparkSettings: readonly [string, Refused][] = [
  ...Object.entries(SESSION).map(([name, [harmless, wayOut]]): [string, Refused] => [
    name,
    { from: "Spark", affects: ["a session"], harmless, wayOut },
  ]),
  ...TEXT,
  ...RELATIONS,
  ...EXPRESSIONS,
  ...FILES,
  [
    "spark.sql.parquet.outputTimestampType",
    {
      from: "Spark",
      affects: ["writing timestamps to Parquet"],
      harmless: /^TIMESTAMP_MICROS$/i,
      wayOut: "Timestamps are written as TIMESTAMP_MICROS. Unset it only if the files' readers take that.",
    },
  ],
];
