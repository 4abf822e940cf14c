import { ConfigurationError } from "../common/errors.js";
import { setting } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import type { TableReference } from "../datasource/source.js";
import type { Setting, Settings } from "../runtime/settings.js";
import type { SessionState } from "../runtime/state.js";
import type { Offered, OptionName } from "./option-types.js";

/** What a reader and a writer share: a format and its options, whose names match in any letter case. */
export class FormatOptions {
  // Truly private, so that logging a reader shows no password.
  readonly #options = new Map<string, [string, Setting | null | undefined]>();
  readonly #state: SessionState;
  #format?: string;

  /** @internal */
  constructor(state: SessionState) {
    this.#state = state;
  }

  /** `phoenix` (or `org.apache.phoenix.spark`), `hbase`, `jdbc`, `csv`, `json` or `parquet`. */
  format(name: string): this {
    this.#format = name;
    return this;
  }

  option(key: OptionName | (string & Record<never, never>), value: Setting | null | undefined): this {
    this.#options.set(key.toLowerCase(), [key, value]);
    return this;
  }

  options(options: Settings & Offered<OptionName, Setting>): this {
    for (const [key, value] of Object.entries(options)) this.option(key, value);
    return this;
  }

  /** @internal */
  protected get state(): SessionState {
    return this.#state;
  }

  #defaultFormat(): string | undefined {
    return setting(SPARK_SETTINGS, Object.fromEntries(this.#state.conf), "spark.sql.sources.default");
  }

  /** @internal */
  protected reference(format = this.#format ?? this.#defaultFormat(), more?: Settings): TableReference {
    if (format === undefined) throw new ConfigurationError('Name a format first, such as format("phoenix").');
    return this.#state.reference(format, { ...Object.fromEntries(this.#options.values()), ...more });
  }
}
