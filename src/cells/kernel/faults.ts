import { printableBytes } from "../../common/bytes.js";
import { ConfigurationError, LimitError } from "../../common/errors.js";
import { MAX_ROW_BYTES, tooLarge } from "../../common/limits.js";
import { Malformed, Refused } from "../../common/malformed.js";
import { Encoding, Fault } from "./codes.js";

/** `details` are a number, or up to two slices of the kernel's memory. Whoever knows the file adds that. */
export function errorOf(fault: Fault, memory: Uint8Array, details: readonly number[]): Error {
  const shown = (at: number) => printableBytes(memory.subarray(details[at], details[at] + details[at + 1]));
  switch (fault) {
    case Fault.CutShort:
      return new Malformed("a cell in the data block is cut short");
    case Fault.WrongEncoding:
      return new Malformed(`the data block is not encoded as ${Encoding[details[0]]}`);
    case Fault.BadRowIndex:
      return new Malformed("the data block's row index does not fit it");
    case Fault.UnknownType:
      return new Malformed(`a cell has the unknown type ${details[0]}`);
    case Fault.NegativeSequenceId:
      return new Malformed("a cell has a negative sequence id");
    case Fault.BadTags:
      return new Malformed("a cell's tags are malformed");
    case Fault.VisibilityLabel:
      return new Refused("holds cells with visibility labels, which only a server can apply. Read the live table");
    case Fault.MobReference:
      return new Refused(
        `has a cell ${shown(2)} of row ${shown(0)} that is a MOB reference, and MOB files are not read. Leave that column out, or read the live table`,
      );
    case Fault.UncertainTtl:
      return new ConfigurationError(
        `Row ${shown(0)} has cells on both sides of the table's TTL, and the snapshot does not say which rule its cluster had. Set phoenix.table.ttl.enabled to true for Phoenix 5.2 or later, where a row expires whole, or to false for Phoenix 5.1, where each cell expires alone.`,
      );
    case Fault.RowTooLarge:
      return tooLarge("A row in an HFile", details[0], MAX_ROW_BYTES, "Read the live table, and select fewer columns.");
    case Fault.OutOfMemory:
      return new LimitError(
        "Decoding one batch of rows takes more memory than there is, or than the limit of 2048 MB. Leave the largest columns out of the read.",
      );
    case Fault.Overrun:
      return new RangeError("The kernel wrote past the end of an allocation.");
  }
}
