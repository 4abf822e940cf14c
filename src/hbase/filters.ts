// HBase's stock filters as plain data.

import type { KeyRange } from "../cells/key-range.js";
import { NO_BYTES } from "../common/bytes.js";
import { type Input, message } from "./protobuf.js";
import { NamedBytes } from "./rpc-messages.js";

/** Read as `stored op value`. */
export type CompareOperator = "=" | "!=" | "<" | "<=" | ">" | ">=";

export type Comparator =
  | { readonly kind: "binary"; readonly value: Uint8Array }
  /** A Java pattern, searched for in the bytes read as ISO-8859-1, with `.` matching any. Only `=` and `!=` go with it. */
  | { readonly kind: "regex"; readonly pattern: string };

export type Filter =
  | { readonly kind: "list"; readonly operator: "and" | "or"; readonly filters: readonly Filter[] }
  /** Tests the newest version. The column must be in the scan's selection, or it counts as missing. */
  | {
      readonly kind: "singleColumnValue";
      readonly family: Uint8Array;
      readonly qualifier: Uint8Array;
      readonly op: CompareOperator;
      readonly comparator: Comparator;
      readonly filterIfMissing: boolean;
    }
  | { readonly kind: "row" | "qualifier"; readonly op: CompareOperator; readonly comparator: Comparator }
  | { readonly kind: "firstKeyOnly" }
  | { readonly kind: "keyOnly" }
  | { readonly kind: "multiRowRange"; readonly ranges: readonly KeyRange[] };

const OPERATORS: Record<CompareOperator, number> = { "<": 0, "<=": 1, "=": 2, "!=": 3, ">=": 4, ">": 5 };

const DOTALL = 32;

const BinaryComparator = message({ comparable: [1, message({ value: [1, "bytes"] })] });
const RegexComparator = message({ pattern: [1, "string"], flags: [2, "int32"], charset: [3, "string"] });
const FilterList = message({ operator: [1, "int32"], filters: [2, NamedBytes, "repeated"] });
const CompareFilter = message({ comparison: [1, message({ op: [1, "int32"], comparator: [2, NamedBytes] })] });
const KeyOnlyFilter = message({ lengthAsValue: [1, "bool"] });
const RowRange = message({ start: [1, "bytes"], withStart: [2, "bool"], stop: [3, "bytes"], withStop: [4, "bool"] });
const MultiRowRangeFilter = message({ ranges: [1, RowRange, "repeated"] });
const SingleColumnValueFilter = message({
  family: [1, "bytes"],
  qualifier: [2, "bytes"],
  op: [3, "int32"],
  comparator: [4, NamedBytes],
  filterIfMissing: [5, "bool"],
  latestVersionOnly: [6, "bool"],
});

type Encoded = Input<typeof NamedBytes>;

const stock = (name: string, value: Uint8Array): Encoded => ({ name: `org.apache.hadoop.hbase.filter.${name}`, value });

export function encodeFilter(filter: Filter): Encoded {
  switch (filter.kind) {
    case "list": {
      const operator = filter.operator === "and" ? 1 : 2;
      return stock("FilterList", FilterList.encode({ operator, filters: filter.filters.map(encodeFilter) }));
    }
    case "singleColumnValue": {
      const fields = { ...filter, ...encodeComparison(filter), latestVersionOnly: true };
      return stock("SingleColumnValueFilter", SingleColumnValueFilter.encode(fields));
    }
    case "row":
      return stock("RowFilter", CompareFilter.encode({ comparison: encodeComparison(filter) }));
    case "qualifier":
      return stock("QualifierFilter", CompareFilter.encode({ comparison: encodeComparison(filter) }));
    case "firstKeyOnly":
      return stock("FirstKeyOnlyFilter", NO_BYTES);
    case "keyOnly":
      return stock("KeyOnlyFilter", KeyOnlyFilter.encode({ lengthAsValue: false }));
    case "multiRowRange": {
      const ranges = filter.ranges.map(({ start, stop }) => ({ start, stop, withStart: true, withStop: false }));
      return stock("MultiRowRangeFilter", MultiRowRangeFilter.encode({ ranges }));
    }
  }
}

function encodeComparison({ op, comparator }: { op: CompareOperator; comparator: Comparator }) {
  return { op: OPERATORS[op], comparator: encodeComparator(comparator) };
}

export function encodeComparator(comparator: Comparator): Encoded {
  switch (comparator.kind) {
    case "binary":
      return stock("BinaryComparator", BinaryComparator.encode({ comparable: comparator }));
    case "regex":
      return stock(
        "RegexStringComparator",
        RegexComparator.encode({ ...comparator, flags: DOTALL, charset: "ISO-8859-1" }),
      );
  }
}
