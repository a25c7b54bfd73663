"""Made-up files, as a data warehouse would export them: in no order, with a serial number on every row."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

PARTS = 200
AS_OF = np.datetime64("2025-12-31")
DAYS_OF_SALES = 1096


def records(rows, parts=PARTS):
    """Three years of sales of some parts, each with a Weibull life. About a tenth have come back."""
    random = np.random.default_rng(0)
    kinds = max(parts, PARTS)
    part, sold = random.integers(kinds, size=rows), AS_OF - random.integers(DAYS_OF_SALES, size=rows)
    shapes, scales = random.uniform(0.9, 1.8, kinds), random.uniform(2000, 4500, kinds)
    back = sold + np.ceil(scales[part] * random.weibull(shapes[part])).astype(int)
    return pa.table(
        {
            "serial": pc.binary_join_element_wise("SN", pa.array(10**7 + random.permutation(rows)).cast("string"), ""),
            "part": pa.array([f"P-{number:03}" for number in range(kinds)]).take(part % parts),
            "sale_date": sold,
            "return_date": pa.array(back, mask=back > AS_OF),
        }
    )


def sales_and_claims(rows, products=PARTS, causal_parts=0):
    """An upload of the records as sales, and a tenth as many claims. With `causal_parts`, it has builds and plants."""
    sold = records(rows, products)
    returned = sold.filter(sold["return_date"].is_valid()).slice(0, rows // 10)
    costs = np.random.default_rng(1).lognormal(4.5, 0.6, len(returned)).round(2)
    files = {
        "sales": pa.table({"serial": sold["serial"], "product": sold["part"], "date": sold["sale_date"]}),
        "claims": pa.table({"serial": returned["serial"], "date": returned["return_date"], "cost": costs}),
    }
    if causal_parts:
        random = np.random.default_rng(2)
        names = pa.array([f"C-{number}" for number in range(causal_parts)])
        causal = names.take((causal_parts * random.random(len(returned)) ** 2).astype(int))
        plants = pa.array(["North", "South", "East"]).take(random.integers(3, size=rows))
        built = pa.array(sold["sale_date"].to_numpy() - random.integers(5, 40, size=rows))
        files["sales"] = files["sales"].append_column("build_date", built).append_column("plant", plants)
        files["claims"] = files["claims"].append_column("causal_part", causal)
    head = '--edge\r\nContent-Disposition: form-data; name="{0}"; filename="{0}.csv"\r\n\r\n'
    body = b"".join(head.format(name).encode() + as_csv(table) + b"\r\n" for name, table in files.items())
    return body + b"--edge--\r\n", "multipart/form-data; boundary=edge", len(returned)


def life_data(arrays):
    covariates = {f"x{number}": column for number, column in enumerate(np.transpose(arrays.get("x", ())))}
    return pa.table({"time": arrays["time"], "status": np.where(arrays["censored"], "S", "F"), **covariates})


def event_log(arrays):
    return pa.table({"system": arrays["system"], "age": arrays["time"], "event": 1 - arrays["censored"]})


def as_csv(table):
    saved = io.BytesIO()
    saved.write(",".join(table.column_names).encode() + b"\n")
    csv.write_csv(table, saved, csv.WriteOptions(include_header=False, quoting_style="none"))
    return saved.getvalue()


def as_parquet(table):
    parquet.write_table(table, saved := io.BytesIO())
    return saved.getvalue()
