// Runs the benchmark with a PySpark for its peers, which is installed if PYSPARK_PYTHON names none.
import { ensurePython } from "#test/support/python.js";

process.env.PYSPARK_PYTHON ??= await ensurePython();
await import("#build/bench/main.js");
