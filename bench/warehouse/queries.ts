// Twenty-two questions with the joins, subqueries and aggregates of TPC-H's, in SQL that Spark and DuckDB both take.
// Tables are listed with commas and in no helpful order, and every result has one order.
const NET = "i.amount * (1 - i.rebate)";
const during = (column: string, from: string, to: string): string =>
  `${column} >= DATE '${from}' AND ${column} < DATE '${to}'`;

const parcel = (brand: number, size: string, least: number, largest: number): string =>
  `(p.id = i.product AND p.brand = 'Line ${brand}' AND p.packing IN ('${size} bag', '${size} box', '${size} can', '${size} jar')
    AND i.quantity BETWEEN ${least} AND ${least + 10} AND p.size BETWEEN 1 AND ${largest}
    AND i.carrier IN ('plane', 'drone') AND i.handling = 'by hand')`;

const EUROPEAN_OFFER = "v.id = s.vendor AND v.country = n.id AND n.continent = r.id AND r.name = 'Europe'";
const ITALIAN_STOCK = "stock s, vendors v, countries n WHERE s.vendor = v.id AND v.country = n.id AND n.name = 'Italy'";
const DIALLED = "substring(phone, 1, 2) IN ('11', '14', '19', '22', '26', '27', '33')";

export const QUERIES: Readonly<Record<string, string>> = {
  "Totals by outcome": `SELECT outcome, stage, sum(quantity) AS units, sum(amount) AS gross, sum(${NET}) AS net,
      sum(${NET} * (1 + duty)) AS billed, avg(quantity) AS mean_units, avg(amount) AS mean_gross, avg(rebate) AS mean_rebate, count(*) AS n
    FROM items i WHERE sent <= DATE '2018-09-01' GROUP BY outcome, stage ORDER BY outcome, stage`,
  "Cheapest offers": `SELECT v.balance, v.name AS vendor, n.name AS country, p.id, p.maker, v.address, v.phone, v.note
    FROM products p, vendors v, stock s, countries n, continents r
    WHERE p.id = s.product AND p.size = 21 AND p.kind LIKE '%oak' AND ${EUROPEAN_OFFER}
      AND s.cost = (SELECT min(s.cost) FROM stock s, vendors v, countries n, continents r WHERE s.product = p.id AND ${EUROPEAN_OFFER})
    ORDER BY 1 DESC, 3, 2, 4 LIMIT 100`,
  "Largest waiting purchases": `SELECT o.id, sum(${NET}) AS net, o.placed, o.tier FROM clients c, purchases o, items i
    WHERE c.trade = 'hotels' AND c.id = o.client AND i.purchase = o.id AND o.placed < DATE '2015-02-10' AND i.sent > DATE '2015-02-10'
    GROUP BY o.id, o.placed, o.tier ORDER BY net DESC, 1 LIMIT 10`,
  "Late purchases by urgency": `SELECT urgency, count(*) AS n FROM purchases o WHERE ${during("placed", "2014-04-01", "2014-07-01")}
      AND EXISTS (SELECT * FROM items i WHERE i.purchase = o.id AND i.promised < i.arrived) GROUP BY urgency ORDER BY urgency`,
  "Trade within a country": `SELECT n.name, sum(${NET}) AS net FROM clients c, purchases o, items i, vendors v, countries n, continents r
    WHERE c.id = o.client AND i.purchase = o.id AND i.vendor = v.id AND c.country = v.country AND v.country = n.id
      AND n.continent = r.id AND r.name = 'Africa' AND ${during("o.placed", "2016-01-01", "2017-01-01")}
    GROUP BY n.name ORDER BY net DESC`,
  "Cost of rebates": `SELECT sum(amount * rebate) AS given FROM items
    WHERE ${during("sent", "2013-01-01", "2014-01-01")} AND rebate BETWEEN 0.03 AND 0.05 AND quantity < 25`,
  "Trade between two countries": `SELECT origin, target, sent_in, sum(net) AS net FROM (
      SELECT a.name AS origin, b.name AS target, year(i.sent) AS sent_in, ${NET} AS net
      FROM vendors v, items i, purchases o, clients c, countries a, countries b
      WHERE v.id = i.vendor AND o.id = i.purchase AND c.id = o.client AND v.country = a.id AND c.country = b.id
        AND ((a.name = 'Chile' AND b.name = 'Nepal') OR (a.name = 'Nepal' AND b.name = 'Chile'))
        AND ${during("i.sent", "2014-01-01", "2016-01-01")}) flows
    GROUP BY origin, target, sent_in ORDER BY 1, 2, 3`,
  "A country's share": `SELECT placed_in, sum(CASE WHEN origin = 'Laos' THEN net ELSE 0 END) / sum(net) AS share FROM (
      SELECT year(o.placed) AS placed_in, ${NET} AS net, b.name AS origin
      FROM products p, vendors v, items i, purchases o, clients c, countries a, countries b, continents r
      WHERE p.id = i.product AND v.id = i.vendor AND i.purchase = o.id AND o.client = c.id AND c.country = a.id AND a.continent = r.id
        AND r.name = 'Asia' AND v.country = b.id AND ${during("o.placed", "2014-01-01", "2016-01-01")} AND p.kind = 'basic waxed elm') sales
    GROUP BY placed_in ORDER BY 1`,
  "Margin by country and year": `SELECT country, placed_in, sum(margin) AS margin FROM (
      SELECT n.name AS country, year(o.placed) AS placed_in, ${NET} - s.cost * i.quantity AS margin
      FROM products p, vendors v, items i, stock s, purchases o, countries n
      WHERE v.id = i.vendor AND s.vendor = i.vendor AND s.product = i.product AND p.id = i.product AND o.id = i.purchase
        AND v.country = n.id AND p.name LIKE '%teal%') margins
    GROUP BY country, placed_in ORDER BY 1, 2 DESC`,
  "Who sends goods back": `SELECT c.id, c.name, sum(${NET}) AS lost, c.balance, n.name AS country, c.address, c.phone, c.note
    FROM clients c, purchases o, items i, countries n
    WHERE c.id = o.client AND i.purchase = o.id AND ${during("o.placed", "2013-07-01", "2013-10-01")} AND i.outcome = 'B' AND c.country = n.id
    GROUP BY c.id, c.name, c.balance, c.phone, n.name, c.address, c.note ORDER BY lost DESC, 1 LIMIT 20`,
  "Where the stock's worth lies": `SELECT s.product, sum(s.cost * s.units) AS worth FROM ${ITALIAN_STOCK} GROUP BY s.product
    HAVING sum(s.cost * s.units) > (SELECT avg(s.cost * s.units) * 3 FROM ${ITALIAN_STOCK}) ORDER BY worth DESC, 1`,
  "Carriers that are late": `SELECT i.carrier, sum(CASE WHEN o.urgency = '1 now' OR o.urgency = '2 soon' THEN 1 ELSE 0 END) AS pressing,
      sum(CASE WHEN o.urgency <> '1 now' AND o.urgency <> '2 soon' THEN 1 ELSE 0 END) AS other
    FROM purchases o, items i WHERE o.id = i.purchase AND i.carrier IN ('barge', 'post') AND i.sent < i.promised
      AND i.promised < i.arrived AND ${during("i.arrived", "2016-01-01", "2017-01-01")} GROUP BY i.carrier ORDER BY 1`,
  "Clients by their purchases": `SELECT bought, count(*) AS n FROM (
      SELECT c.id, count(o.id) AS bought FROM clients c LEFT JOIN purchases o ON c.id = o.client AND o.note NOT LIKE '%urgent%refund%'
      GROUP BY c.id) counts
    GROUP BY bought ORDER BY n DESC, bought DESC`,
  "The share of offers": `SELECT 100.0 * sum(CASE WHEN p.kind LIKE 'offer%' THEN ${NET} ELSE 0 END) / sum(${NET}) AS percent
    FROM items i, products p WHERE i.product = p.id AND ${during("i.sent", "2016-05-01", "2016-06-01")}`,
  "The quarter's best vendor": `WITH takings AS (
      SELECT vendor, sum(${NET}) AS net FROM items i WHERE ${during("sent", "2017-04-01", "2017-07-01")} GROUP BY vendor)
    SELECT v.id, v.name, v.address, v.phone, t.net FROM vendors v, takings t
    WHERE v.id = t.vendor AND t.net = (SELECT max(net) FROM takings) ORDER BY 1`,
  "Vendors for each kind": `SELECT p.brand, p.kind, p.size, count(DISTINCT s.vendor) AS n FROM stock s, products p
    WHERE p.id = s.product AND p.brand <> 'Line 32' AND p.kind NOT LIKE 'plain oiled%' AND p.size IN (2, 7, 12, 20, 28, 33, 41, 50)
      AND s.vendor NOT IN (SELECT id FROM vendors WHERE note LIKE '%damp%late%refund%')
    GROUP BY p.brand, p.kind, p.size ORDER BY n DESC, 1, 2, 3`,
  "Takings of small lots": `SELECT sum(i.amount) / 7 AS yearly FROM items i, products p
    WHERE p.id = i.product AND p.brand = 'Line 14' AND p.packing = 'large drum'
      AND i.quantity < (SELECT 0.25 * avg(j.quantity) FROM items j WHERE j.product = p.id)`,
  "Bulk buyers": `SELECT c.name, c.id AS client, o.id, o.placed, o.total, sum(i.quantity) AS units FROM clients c, purchases o, items i
    WHERE o.id IN (SELECT purchase FROM items GROUP BY purchase HAVING sum(quantity) > 290) AND c.id = o.client AND o.id = i.purchase
    GROUP BY c.name, c.id, o.id, o.placed, o.total ORDER BY 5 DESC, 3 LIMIT 100`,
  "Three kinds of parcel": `SELECT sum(${NET}) AS net FROM items i, products p
    WHERE ${parcel(11, "tiny", 2, 6)} OR ${parcel(25, "middle", 12, 11)} OR ${parcel(43, "huge", 24, 16)}`,
  "Vendors with a surplus": `SELECT v.name, v.address FROM vendors v, countries n WHERE v.country = n.id AND n.name = 'Cuba' AND v.id IN (
      SELECT s.vendor FROM stock s WHERE s.product IN (SELECT id FROM products WHERE name LIKE 'rust%') AND s.units > (
        SELECT 0.5 * sum(i.quantity) FROM items i
        WHERE i.product = s.product AND i.vendor = s.vendor AND ${during("i.sent", "2015-01-01", "2016-01-01")}))
    ORDER BY 1`,
  "The only vendor that was late": `SELECT v.name, count(*) AS n FROM vendors v, items i, purchases o, countries k
    WHERE v.id = i.vendor AND o.id = i.purchase AND o.state = 'closed' AND i.arrived > i.promised AND v.country = k.id AND k.name = 'Oman'
      AND EXISTS (SELECT * FROM items j WHERE j.purchase = i.purchase AND j.vendor <> i.vendor)
      AND NOT EXISTS (SELECT * FROM items j WHERE j.purchase = i.purchase AND j.vendor <> i.vendor AND j.arrived > j.promised)
    GROUP BY v.name ORDER BY n DESC, 1 LIMIT 100`,
  "Rich clients who buy nothing": `SELECT prefix, count(*) AS n, sum(balance) AS held FROM (
      SELECT substring(phone, 1, 2) AS prefix, balance FROM clients c
      WHERE ${DIALLED} AND balance > (SELECT avg(balance) FROM clients WHERE balance > 0 AND ${DIALLED})
        AND NOT EXISTS (SELECT * FROM purchases o WHERE o.client = c.id)) idle
    GROUP BY prefix ORDER BY 1`,
};
