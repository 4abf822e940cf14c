import { after, before, describe } from "node:test";
import { SparkSession } from "phoenix-frames";
import { createFineValues, fineValues } from "#test/support/fine-values.js";
import { usePhoenix } from "#test/support/phoenix.js";

describe("quotients and nanoseconds", () => {
  const setting = {};
  before(async () => {
    const phoenix = await usePhoenix();
    setting.table = await createFineValues(phoenix);
    setting.spark = SparkSession.builder().master("local[2]").config("phoenix.zkUrl", phoenix.zkUrl).create();
  });
  after(() => setting.spark?.stop());
  fineValues(() => setting);
});
