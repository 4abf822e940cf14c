/** Spark's built-in functions that have no match here. They are refused by name, where others are unknown. */
export const REFUSED: ReadonlySet<string> = new Set(
  `aes_decrypt aes_encrypt aggregate array_insert arrays_zip assert_true exists filter forall from_json get_json_object
  reduce to_json transform xxhash64 zip_with`.split(/\s+/),
);
