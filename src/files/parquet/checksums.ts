// hyparquet-writer writes no checksums, so each row group is written again with them before it leaves the buffer.
import { crc32 } from "@node-rs/crc32";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import type { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { serializeTCompactProtocol } from "hyparquet-writer/src/thrift.js";
import { viewOf } from "../../common/bytes.js";

/** `bytes` must end with the writer's last row group. Its headers grow, so the offsets and sizes for the footer move. */
export function addChecksums(writer: ParquetWriter, bytes: ByteWriter): void {
  const group = writer.row_groups[writer.row_groups.length - 1];
  const size = Number(group.total_compressed_size);
  const pages = Buffer.from(bytes.getBytes().subarray(-size));
  bytes.index -= size;
  bytes.offset -= size;
  const start = bytes.offset;
  const moved = new Map<number, number>();
  for (const reader = { view: viewOf(pages), offset: 0 }; reader.offset < size; ) {
    moved.set(start + reader.offset, bytes.offset);
    const { field_1, field_2, field_3: length, ...rest } = deserializeTCompactProtocol(reader);
    const body = pages.subarray(reader.offset, reader.offset + length);
    reader.offset += length;
    serializeTCompactProtocol(bytes, { field_1, field_2, field_3: length, field_4: crc32(body) | 0, ...rest });
    bytes.appendBytes(body);
  }
  moved.set(start + size, bytes.offset);
  const now = (offset: bigint): bigint => BigInt(moved.get(Number(offset)) as number);
  for (const { chunk, offsetIndex } of writer.pendingIndexes.slice(-group.columns.length)) {
    const facts = chunk.meta_data as NonNullable<typeof chunk.meta_data>;
    const first = facts.dictionary_page_offset ?? facts.data_page_offset;
    const growth = now(first + facts.total_compressed_size) - now(first) - facts.total_compressed_size;
    facts.total_compressed_size += growth;
    facts.total_uncompressed_size += growth;
    group.total_byte_size += growth;
    chunk.file_offset = now(first);
    facts.data_page_offset = now(facts.data_page_offset);
    facts.dictionary_page_offset &&= now(facts.dictionary_page_offset);
    for (const page of offsetIndex?.page_locations ?? []) {
      page.compressed_page_size = Number(now(page.offset + BigInt(page.compressed_page_size)) - now(page.offset));
      page.offset = now(page.offset);
    }
  }
  group.total_compressed_size = BigInt(bytes.offset - start);
}
