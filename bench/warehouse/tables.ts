// A wholesaler's eight tables, with the sizes, keys and spread of values that TPC-H has. Every value comes of a hash.
const list = (words: string): string => `['${words.replaceAll(",", "','")}']`;

/** From `least` to `most`. `salt` makes the draws of one row differ. */
const draw = (row: string, salt: number, least: number, most: number): string =>
  `(${least} + CAST(hash(CAST(${row} AS BIGINT) * 64 + ${salt}) % ${most - least + 1} AS BIGINT))`;

const pick = (row: string, salt: number, words: string): string =>
  `${list(words)}[${draw(row, salt, 1, words.split(",").length)}]`;

const money = (cents: string): string => `CAST(${cents} * 0.01 AS DECIMAL(15,2))`;
const balance = money(draw("id", 3, -100_000, 1_000_000));

const PROSE =
  "after,all,boxes,call,crate,damp,dock,door,early,fragile,gate,heavy,late,leave,note,pallet,refund,ring,side,the,twice,urgent,van,wrap";
const COLOURS =
  "amber,azure,black,coral,cream,ebony,gold,grey,ivory,jade,lilac,mauve,navy,ochre,olive,pink,plum,rust,sage,teal";
const COUNTRIES =
  "Ghana,Chile,Nepal,Spain,Fiji,Mali,Cuba,Laos,Italy,Tonga,Togo,Haiti,Oman,Malta,Samoa,Chad,Belize,Qatar,Norway,Palau,Niger,Panama,Bhutan,Latvia,Nauru";

const words = (row: string, count: number, from = PROSE): string =>
  `concat_ws(' ', ${Array.from({ length: count }, (_, i) => pick(row, 40 + i, from)).join(", ")})`;

const party = (title: string): string =>
  `id, printf('${title} %09d', id) AS name, left(md5('${title}' || id), ${draw("id", 1, 10, 32)}) AS address,
   ${draw("id", 2, 0, 24)} AS country, ${balance} AS balance, ${words("id", 12)} AS note,
   printf('%d-%09d', 10 + ${draw("id", 2, 0, 24)}, ${draw("id", 4, 0, 999_999_999)}) AS phone`;

/** DuckDB's SQL for each table. At scale 1 there are six million items. */
export function tables(scale: number): Record<string, string> {
  const [vendors, clients, products, purchases] = [1e4, 15e4, 2e5, 15e5].map((rows) => Math.ceil(rows * scale));
  const ids = (count: number): string => `FROM range(1, ${count + 1}) t(id)`;
  const vendorOf = (product: string, nth: string): string => `(${product} + ${nth} * ${vendors >> 2}) % ${vendors} + 1`;
  const priceOf = (product: string): string => draw(product, 5, 90_000, 200_000);
  const placed = `DATE '2012-01-01' + CAST(${draw("id", 6, 0, 2400)} AS INTEGER)`;
  const days = (salt: number, least: number, most: number): string =>
    `CAST(${draw("k", salt, least, most)} AS INTEGER)`;
  return {
    continents: `SELECT id - 1 AS id, ${list("Africa,America,Asia,Europe,Oceania")}[id] AS name ${ids(5)}`,
    countries: `SELECT id - 1 AS id, ${list(COUNTRIES)}[id] AS name, (id - 1) % 5 AS continent ${ids(25)}`,
    vendors: `SELECT ${party("Vendor")} ${ids(vendors)}`,
    clients: `SELECT ${party("Client")}, ${pick("id", 7, "farms,hotels,offices,schools,shops")} AS trade ${ids(clients)}`,
    products: `SELECT id, ${words("id", 3, COLOURS)} AS name, 'Maker ' || ${draw("id", 8, 1, 5)} AS maker,
      'Line ' || ${draw("id", 8, 1, 5)} || ${draw("id", 9, 1, 5)} AS brand,
      concat_ws(' ', ${pick("id", 10, "basic,compact,deluxe,offer,outdoor,plain")},
        ${pick("id", 11, "carved,oiled,painted,sanded,waxed")}, ${pick("id", 12, "ash,beech,elm,oak,pine")}) AS kind,
      CAST(${draw("id", 13, 1, 50)} AS INTEGER) AS size, ${money(priceOf("id"))} AS price, ${words("id", 3)} AS note,
      ${pick("id", 14, "tiny,small,middle,large,huge")} || ' ' || ${pick("id", 15, "bag,box,can,crate,drum,jar,sack,tube")} AS packing
      ${ids(products)}`,
    stock: `SELECT id AS product, ${vendorOf("id", "nth")} AS vendor, CAST(${draw("id * 4 + nth", 16, 1, 9999)} AS INTEGER) AS units,
      ${money(draw("id * 4 + nth", 17, 100, 100_000))} AS cost, ${words("id * 4 + nth", 20)} AS note
      ${ids(products)}, range(4) n(nth) ORDER BY id, nth`,
    // A third of the clients buy nothing.
    purchases: `SELECT id, 3 * ${draw("id", 18, 0, Math.floor(clients / 3) - 1)} + ${draw("id", 19, 1, 2)} AS client,
      CASE WHEN ${placed} < DATE '2015-04-01' THEN 'closed' ELSE 'open' END AS state,
      ${money(draw("id", 20, 100_000, 50_000_000))} AS total, ${placed} AS placed,
      ${pick("id", 21, "1 now,2 soon,3 usual,4 later,5 whenever")} AS urgency, 'Agent ' || ${draw("id", 22, 1, 1000)} AS agent,
      0 AS tier, ${words("id", 9)} AS note ${ids(purchases)}`,
    items: `SELECT id AS purchase, CAST(nth AS INTEGER) AS nth, product, ${vendorOf("product", draw("k", 23, 0, 3))} AS vendor,
      CAST(count AS DECIMAL(15,2)) AS quantity, ${money(`count * ${priceOf("product")}`)} AS amount,
      ${money(draw("k", 24, 0, 10))} AS rebate, ${money(draw("k", 25, 0, 8))} AS duty,
      CASE WHEN arrived > DATE '2015-06-15' THEN 'U' ELSE ${pick("k", 26, "K,B")} END AS outcome,
      CASE WHEN sent > DATE '2015-06-15' THEN 'W' ELSE 'D' END AS stage, sent, promised, arrived,
      ${pick("k", 27, "by hand,cash at door,no wishes,take back box")} AS handling,
      ${pick("k", 28, "barge,bike,drone,lorry,plane,post,train")} AS carrier, ${words("k", 5)} AS note
      FROM (SELECT id, nth, id * 8 + nth AS k, ${draw("k", 29, 1, products)} AS product, ${draw("k", 30, 1, 50)} AS count,
          ${placed} + ${days(31, 1, 120)} AS sent, ${placed} + ${days(32, 30, 90)} AS promised, sent + ${days(33, 1, 30)} AS arrived
        ${ids(purchases)}, range(1, 8) n(nth) WHERE nth <= ${draw("id", 34, 1, 7)})
      ORDER BY id, nth`,
  };
}
