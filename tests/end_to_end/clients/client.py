"""A program written against the package that openapi-python-client generates."""

import io
import json
import sys
import zipfile
from datetime import date
from pathlib import Path

from fieldlife_client import Client, models
from fieldlife_client.api.batches import batches
from fieldlife_client.api.jobs import download_job_result, get_job
from fieldlife_client.api.life_data import fits
from fieldlife_client.api.warranty import warranty_reserves
from fieldlife_client.types import File

url, lives_file, sales_file, claims_file, results_file = sys.argv[1:]
client = Client(url, raise_on_unexpected_status=True, httpx_args={"trust_env": False})
waiting = {"client": client, "prefer": "wait=120"}
lives = models.FitRequest.from_dict({"data": {"failures": [410, 675, 820, 1010], "suspensions": [1500] * 4}})


def upload(name):
    return File(io.BytesIO(Path(name).read_bytes()), Path(name).name, "text/csv")


fit = fits.sync(client=client, body=lives, times=[500, 1000])
assert [row.time for row in fit.reliability] == [500, 1000], fit

refused = fits.sync(client=client, body=lives, confidence=95)
assert refused.errors[0].pointer == "/confidence", refused

uploaded = fits.sync(body=models.FitsFilesBody(file=upload(lives_file)), **waiting)

reserve = warranty_reserves.sync(
    body=models.WarrantyReservesFilesBody(sales=upload(sales_file), claims=upload(claims_file)),
    as_of=date(2025, 12, 31),
    warranty_length=24,
    sales_date_column="Ship Date",
    **waiting,
)
assert isinstance(reserve, models.WarrantyReserveResult), reserve

queued = fits.sync(client=client, body=lives, prefer="respond-async")
job = get_job.sync(queued.id, **waiting)
report, workbook = (
    download_job_result.sync(job.id, client=client, format_=models.DownloadJobResultFormat(name), title="Pump 7")
    for name in ("html", "xlsx")
)
assert b"<h1>Pump 7</h1>" in report.payload.read()
assert zipfile.ZipFile(workbook.payload).testzip() is None

item = models.FitsBatchItem(path=models.FitsBatchItemPath("/v1/fits"), body=lives)
(entry,) = batches.sync(client=client, body=models.BatchRequest(requests=[item])).results

# A job holds any route's result, and each must come back as its own class.
for name, result in json.loads(Path(results_file).read_text()):
    parsed = models.Job.from_dict(job.to_dict() | {"result": result}).result
    assert type(parsed).__name__ == name, (name, type(parsed))

shapes = [result.parameters["shape"].estimate for result in (fit, job.result, entry.body)]
found = {"shapes": shapes, "uploaded": uploaded.parameters["shape"].estimate, "reserve": reserve.total.reserve.estimate}
print(json.dumps(found))
