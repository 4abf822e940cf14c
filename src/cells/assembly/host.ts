import { Fault } from "../kernel/codes";

/** Throws. The slices are what the message names. */
declare function raise(fault: Fault, first: u32, firstLength: u32, second: u32, secondLength: u32): void;

/** The trap tells the optimiser that nothing follows. */
@inline
export function fail(fault: Fault, first: u32 = 0, firstLength: u32 = 0, second: u32 = 0, secondLength: u32 = 0): void {
  raise(fault, first, firstLength, second, secondLength);
  unreachable();
}
