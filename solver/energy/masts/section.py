"""The report's section on how well each mast is predicted from the other sources."""

from kazashio.energy.masts import figures
from kazashio.energy.model import ModelOutput
from kazashio.output.report.charts import table_of
from kazashio.output.report.page import Section
from kazashio.results.store import Results

_COLUMNS = {
    "name": ("Mast", "s"),
    "predicted_from": ("Predicted from", "s"),
    "shared_hours": ("Concurrent hours", ",.0f"),
    "measured_speed": ("Measured, m/s", ".2f"),
    "predicted_speed": ("Predicted, m/s", ".2f"),
    "speed_error": ("Error in speed", "+.1%"),
    "energy_error": ("Error in energy", "+.1%"),
    "histogram_error": ("Histogram error", ".1%"),
}


def present(output: ModelOutput, results: Results) -> Section:
    table = output.tables["masts"]
    if errors := output.summary.get("masts"):
        answer = (
            f"The masts predict each other's mean speed with an error of "
            f"{errors['rms_speed_error']:.1%} (root mean square)."
        )
    else:
        error_text = " and ".join(table["speed_error"].map("{:+.1%}".format).head(2))
        answer = (
            f"The wind grid predicts the mean speed at “{table['name'][0]}” with an error of "
            f"{error_text}."
        )
    caption = (
        "Records are compared over their concurrent period. The energy is that of the first "
        "turbine."
    )
    parts = (
        table_of(table, _COLUMNS, caption),
        figures.histograms(table, output.for_report["comparisons"]),
    )
    return Section("Cross-prediction between masts", answer, list(parts))
