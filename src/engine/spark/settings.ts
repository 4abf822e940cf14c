import { ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { declaredName, setting } from "../../common/settings/read.js";
import { SPARK_SETTINGS, withheldFromSpark } from "../../common/settings/spark.js";

export interface SparkOptions {
  readonly master: string;
  readonly appName: string;
  /** The session's settings. Spark gets those that begin with `spark.`, and that change no answer. */
  readonly conf: Readonly<Record<string, string>>;
}

export interface DriverSettings {
  readonly python: string;
  readonly conf: Readonly<Record<string, string>>;
  /** This process's Node, for executors that have none on their PATH. */
  readonly node: string;
  readonly startTimeoutMs: number;
  readonly showLog: boolean;
}

const MASTERS = /^(spark:\/\/.+|yarn|k8s:\/\/.+|local-cluster\[\s*\d+\s*,\s*\d+\s*,\s*\d+\s*\])$/;

/** The printed SQL, and the Arrow that comes back, mean what we intend only under these. */
const REQUIRED: Readonly<Record<string, string>> = {
  "spark.sql.ansi.enabled": "true",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.caseSensitive": "true",
  "spark.sql.timestampType": "TIMESTAMP_LTZ",
  "spark.sql.datetime.java8API.enabled": "true",
  "spark.sql.variable.substitute": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.ansi.enforceReservedKeywords": "false",
  "spark.sql.execution.arrow.useLargeVarTypes": "false",
  "spark.sql.execution.arrow.compression.codec": "none",
  "spark.submit.deployMode": "client",
};

/** What a single machine does better without. */
const LOCAL_CLUSTER: Readonly<Record<string, string>> = {
  "spark.driver.host": "127.0.0.1",
  "spark.ui.enabled": "false",
};

export function driverSettings({ master, appName, conf }: SparkOptions): DriverSettings {
  if (!MASTERS.test(master)) {
    const known = "local, local[n], local[*], spark://host:port, yarn, k8s://url or local-cluster[executors,cores,MB]";
    throw new ConfigurationError(`The master ${JSON.stringify(master)} is none of ${known}.`);
  }
  if (process.platform === "win32")
    throw new UnsupportedError("Spark masters need Linux or macOS. On Windows, use WSL.");
  const option = "spark.submit.deployMode";
  if (setting(SPARK_SETTINGS, conf, option).toLowerCase() !== "client") {
    throw new ConfigurationError(`${option} must be client: the driver runs beside your program.`, { option });
  }
  const withheld = withheldFromSpark().filter((name) => !(name in REQUIRED));
  const isWithheld = (key: string): boolean => withheld.includes(declaredName(SPARK_SETTINGS, key) ?? "");
  const given = Object.fromEntries(
    Object.entries(conf).filter(([key]) => key.startsWith("spark.") && !isWithheld(key)),
  );
  const { env } = process;
  return {
    python:
      setting(SPARK_SETTINGS, conf, "spark.pyspark.driver.python") ||
      env.PYSPARK_DRIVER_PYTHON ||
      env.PYSPARK_PYTHON ||
      "python3",
    conf: {
      ...(master.startsWith("local-cluster") ? LOCAL_CLUSTER : {}),
      "spark.ui.showConsoleProgress": "false",
      ...given,
      ...REQUIRED,
      // The driver unsets these, since spark-defaults.conf may have them too.
      "spark.phoenix.withheld": withheld.join(","),
      "spark.master": master,
      "spark.app.name": appName,
    },
    node: process.execPath,
    startTimeoutMs: setting(SPARK_SETTINGS, conf, "spark.phoenix.startTimeout") * 1000,
    showLog: setting(SPARK_SETTINGS, conf, "spark.log.level") !== undefined,
  };
}
