// Which TTL rule a scan follows. Every rule is reckoned at the snapshot's time.

import { type CellSelection, type FamilyDescriptor, FOREVER } from "../../cells/cells.js";
import type { RowTtl } from "../../cells/merge-files.js";
import { bytesEqual, utf8 } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, setting } from "../../common/settings/read.js";
import type { Snapshot } from "./snapshot.js";

/** What the catalog says of a Phoenix table's TTL. */
export interface PhoenixExpiry {
  /** The selection must hold it. */
  readonly emptyCell: { readonly family: string; readonly qualifier: Uint8Array };
  /** Where the catalog has it; else the descriptor's applies. */
  readonly ttlSeconds?: number;
  readonly strictTtl?: boolean;
}

export interface Expiry {
  /** HBase's rule: the time before which a family's cells have expired. */
  oldest(family: FamilyDescriptor): number | undefined;
  /** Phoenix's rule. */
  readonly rowTtl?: RowTtl;
}

/**
 * Phoenix 5.2 turns HBase's rule off and applies its own, unless a setting of the servers forbids it. A
 * snapshot holds no server settings. Phoenix 5.1 gives each table a PhoenixTTLRegionObserver and 5.2 by default does
 * not, but a table keeps it through an upgrade: with it, either rule may have applied.
 */
export function expiryOf(snapshot: Snapshot, selection: CellSelection, phoenix?: PhoenixExpiry): Expiry {
  const { descriptor, takenAt, location } = snapshot;
  const hasObserver = (name: string) =>
    Object.entries(descriptor.attributes).some(
      ([key, value]) => /^coprocessor\$/i.test(key) && value.includes(`org.apache.phoenix.coprocessor.${name}`),
    );
  const enabled = expiresWholeRows(location.conf);
  if (phoenix === undefined || enabled === false || !hasObserver("ScanRegionObserver")) {
    return {
      oldest(family) {
        const ttl = numberAttribute(snapshot, family, "TTL") ?? FOREVER;
        const keepsNewest = (numberAttribute(snapshot, family, "MIN_VERSIONS") ?? 0) > 0;
        return ttl === FOREVER || ttl === -1 || keepsNewest ? undefined : takenAt - ttl * 1000;
      },
    };
  }

  const ttl = phoenix.ttlSeconds ?? numberAttribute(snapshot, descriptor.families[0], "TTL") ?? FOREVER;
  if (ttl === FOREVER || ttl <= 0 || phoenix.strictTtl === false) return { oldest: () => undefined };
  const { family, qualifier } = phoenix.emptyCell;
  const emptyFamily = selection.families.findIndex(
    ({ name, qualifiers }) =>
      bytesEqual(name, utf8(family)) && (qualifiers?.some((chosen) => bytesEqual(chosen, qualifier)) ?? true),
  );
  if (emptyFamily < 0) throw new TypeError("A scan of a table with a TTL must select the empty cell.");
  const uncertain =
    enabled === undefined && phoenix.ttlSeconds === undefined && hasObserver("PhoenixTTLRegionObserver");
  return {
    oldest: () => undefined,
    rowTtl: { ttlMs: ttl * 1000, emptyFamily, emptyQualifier: qualifier, uncertain },
  };
}

/** Either setting turns Phoenix's rule off. Undefined if neither is given. */
function expiresWholeRows(conf: Conf): boolean | undefined {
  const since52 = setting(PHOENIX_SETTINGS, conf, "phoenix.table.ttl.enabled");
  const since53 = setting(PHOENIX_SETTINGS, conf, "phoenix.compaction.enabled");
  return since53 === false ? false : (since52 ?? since53);
}

function numberAttribute(snapshot: Snapshot, family: FamilyDescriptor, key: string): number | undefined {
  const text = family.attributes[key];
  if (text === undefined) return undefined;
  if (/^-?\d+$/.test(text)) return Number(text);
  throw new CorruptDataError(`The snapshot "${snapshot.name}" gives the family ${family.name} the ${key} "${text}".`);
}
