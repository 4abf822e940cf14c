const FAMILIES =
  /^(kll|theta|tuple|hll|bitmap|st|variant|try_variant|vector|xpath|regr|schema_of|time|approx_top_k|input_file)_/;

const NAMES: ReadonlySet<string> = new Set(
  `aes_decrypt aes_encrypt aggregate approx_top_k array_insert arrays_zip assert_true bit_get collate
  collation collations collect_union convert_timezone count_min_sketch counter_diff current_catalog
  current_database current_path current_schema current_time current_timezone current_user decimal
  exists filter forall from_avro from_base32 from_csv from_json from_protobuf from_xml getbit
  histogram_numeric hmac inline inline_outer is_valid_utf8 is_valid_variant is_variant_null
  jaro_winkler_similarity java_method json_array_length json_object_keys json_tuple localtime
  localtimestamp luhn_check make_dt_interval make_interval make_time make_timestamp_ltz
  make_timestamp_ntz make_valid_utf8 make_ym_interval map_filter map_zip_with mask measure parse_json
  parse_url percentile_cont percentile_disc python_worker_logs quote randstr reduce reflect
  regexp_instr sentences session_user session_window shuffle spark_partition_id sql_keywords stack
  time timestamp_nanos to_avro to_base32 to_binary to_char to_csv to_json to_number to_protobuf
  to_time to_timestamp_ltz to_timestamp_ntz to_varchar to_variant_object to_xml transform
  transform_keys transform_values try_aes_decrypt try_make_interval try_make_timestamp
  try_make_timestamp_ltz try_make_timestamp_ntz try_parse_json try_parse_url try_reflect try_to_binary
  try_to_number try_to_time try_url_decode try_validate_utf8 uniform unix_nanos user validate_utf8
  version width_bucket window window_time xpath xxhash64 zip_with`.split(/\s+/),
);

/** Whether the name is one of Spark's built-in functions that have no match here. */
export function isRefused(name: string): boolean {
  return NAMES.has(name) || FAMILIES.test(name);
}
