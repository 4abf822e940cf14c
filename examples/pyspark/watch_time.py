"""Sums the time watched in each country, from one Phoenix table into another.

    pip install './python[pyspark]'
    python examples/pyspark/watch_time.py --zk-url localhost:2181

It expects these tables, which `npm run example -- pyspark` creates and fills in a sandbox:

    CREATE TABLE PLAYS (USER_ID BIGINT NOT NULL, VIDEO_ID INTEGER NOT NULL, COUNTRY VARCHAR, SECONDS INTEGER
      CONSTRAINT PK PRIMARY KEY (USER_ID, VIDEO_ID))
    CREATE TABLE WATCH_TIME (COUNTRY VARCHAR PRIMARY KEY, PLAYS BIGINT, SECONDS BIGINT)
"""

import argparse

import phoenix_frames
from pyspark.sql import SparkSession
from pyspark.sql import functions as F  # noqa: N812

parser = argparse.ArgumentParser(description="Sums the time watched in each country.")
parser.add_argument("--master", default="local[*]")
parser.add_argument("--zk-url", required=True)
parser.add_argument("--table", default="PLAYS")
parser.add_argument("--output", default="WATCH_TIME")
parser.add_argument("--snapshot", nargs=2, metavar=("NAME", "ROOT_DIR"), help="read this in place of the live table")
args = parser.parse_args()

spark = SparkSession.builder.master(args.master).appName("watch time").getOrCreate()
phoenix_frames.register(spark)

reader = spark.read.format("phoenix").option("table", args.table).option("zkUrl", args.zk_url)
if args.snapshot:
    reader = reader.options(snapshot=args.snapshot[0], rootDir=args.snapshot[1])

# The filter on the key becomes a scan range, and VIDEO_ID is never decoded.
totals = (
    reader.load()
    .filter((F.col("USER_ID") >= 100) & F.col("COUNTRY").isNotNull())
    .groupBy("COUNTRY")
    .agg(F.count("*").alias("PLAYS"), F.sum("SECONDS").alias("SECONDS"))
)
totals.write.format("phoenix").mode("overwrite").option("table", args.output).option("zkUrl", args.zk_url).save()

spark.read.format("phoenix").options(table=args.output, zkUrl=args.zk_url).load().orderBy("COUNTRY").show()
spark.stop()
