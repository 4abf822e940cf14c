export { Timestamp } from "./columnar/timestamp.js";
