from dataclasses import replace

import click

from symrel.analysis.lifetimes.summary import Summary, life_curves, summary
from symrel.cli.job import Job
from symrel.cli.options import format_option, job_command
from symrel.document import Number, Table, as_text
from symrel.document.numerals import decimal, json_number, latex_number
from symrel.errors import InputError
from symrel.model.numbers import Value, is_sympy
from symrel.printing.sympy_latex import sympy_display
from symrel.systems import System

# For each key in JSON: the name in text and in LaTeX, and the unit, in which {} is that of time.
_RESULTS = {
    "mttf": ("MTTF", r"\mathrm{MTTF}", "{}"),
    "mttf_with_repair": ("MTTF with repair", r"\mathrm{MTTF}_{\text{with repair}}", "{}"),
    "survival": ("R(t)", "R(t)", ""),
    "hazard_rate": ("h(t)", "h(t)", ""),
    "availability": ("availability", "A", ""),
    "unavailability": ("unavailability", "1 - A", ""),
    "failure_frequency": ("failure frequency", r"\nu", "per {}"),
    "mean_up_time": ("mean up time", r"\mathrm{MUT}", "{}"),
    "mean_down_time": ("mean down time", r"\mathrm{MDT}", "{}"),
}
_CURVES = {"reliability": "R", "unreliability": "U", "hazard_rate": "h", "availability": "A", "unavailability": "1 - A"}
_LAWS = ("rate", "mtbf", "scale", "law")
_DIGITS = 12  # What numerical integration vouches for.


@job_command
@click.option("--formulas", is_flag=True, help="Also print R(t) and h(t) in closed form.")
@click.option("--plot", metavar="FILE", help="Also draw R(t) and h(t), as .png, .pdf or .svg.")
@format_option("text", "json", "latex")
def command(job: Job, formulas: bool, plot: str | None, output_format: str) -> None:
    """Print the mean time to failure, and with repair times also the availability and the MTTF with repair.

    Rates and times come from the options, or else from the file. With no rate anywhere, every rate is lambda.
    Repeat --at for a table of R(t), h(t) and A(t).

    \b
      symrel mttf example:bridge --formulas
      symrel mttf example:bridge --rate 1/100 --exact --at 10 --at 50
      symrel mttf network.gml -s A -t B --weibull 1.5 --scale 8760 --plot life.pdf
      symrel mttf network.gml -s A -t B --mtbf 8760 --mttr 12
    """
    if job.p is not None or job.given & {"--default-p", "--node-p"}:
        raise InputError("A probability says nothing about time. Give --rate or --mtbf in place of -p.")
    job.note_unused("-p", "-q")
    if plot:
        from symrel import figures

        figures.plot_format(plot)
    system = _with_rates(job)
    found = summary(system, [float(time) for time in job.times], formulas=formulas, exact=job.exact)
    for note in found.notes:
        job.note(note)
    if plot:
        times, curves = life_curves(system)
        named = {"Reliability": curves["reliability"], "Hazard rate": curves["hazard_rate"]}
        chart = figures.time_chart(times, named, mttf=float(found.results["mttf"]), unit=job.time_unit)
        figures.save_picture(plot, chart)
    write = _data if output_format == "json" else _latex if output_format == "latex" else _text
    job.emit(write(found, job.time_unit))


def _with_rates(job: Job) -> System:
    system = replace(job, exact=True).timeless_system  # A formula needs the exact numbers.
    if not system.holders or any(each.attributes.get(name) is not None for each in system.holders for name in _LAWS):
        return system
    import sympy

    job.note("no failure rates are given, so each is lambda (--rate or --mtbf gives a number)")
    rate = {"rate": sympy.Symbol("lambda", positive=True)}
    return system.with_values(every=rate, every_node=rate if any(c.kind == "node" for c in system.holders) else None)


def _shown(value: Value) -> str:
    return decimal(value, _DIGITS) if isinstance(value, float) else str(value)


def _unit(key: str, time_unit: str) -> str:
    pattern = _RESULTS[key][2]
    return pattern.format(time_unit.removesuffix("s") if "per" in pattern else time_unit) if time_unit else ""


def _remark(key: str, time_unit: str) -> str:
    return f" {_unit(key, time_unit)}".rstrip() + " (without repair)" * (key == "mttf")


def _text(found: Summary, unit: str) -> str:
    lines = [f"{_RESULTS[key][0]} = {_shown(value)}{_remark(key, unit)}" for key, value in found.results.items()]
    if found.at:
        header = [f"t ({unit})" if unit else "t", *(f"{_CURVES[key]}(t)" for key in list(found.at[0])[1:])]
        lines += ["", as_text(Table("", header, [[Number(_shown(each)) for each in row.values()] for row in found.at]))]
    return "\n".join(lines)


def _latex(found: Summary, unit: str) -> str:
    import sympy

    from symrel.document.escaping import latex_text

    pairs = [(_RESULTS[key][1], value) for key, value in found.results.items()]
    for row in found.at:
        moment = latex_number(_shown(row["time"]))
        pairs += [(f"{letter}({moment})", row[key]) for key, letter in _CURVES.items() if key in row]
    shown = [(left, sympy.Float(each, _DIGITS) if isinstance(each, float) else each) for left, each in pairs]
    remarks = ["The MTTF is without repair."] * ("mttf" in found.results)
    remarks += [f"Times are in {latex_text(unit)}."] * bool(unit)
    return f"{sympy_display(shown)}\n{' '.join(remarks)}"


def _data(found: Summary, unit: str) -> dict[str, object]:
    curves = {key: str(found.results[key]) for key in ("survival", "hazard_rate") if key in found.results}
    scalars = {key: value for key, value in found.results.items() if key not in curves}
    data: dict[str, object] = {
        key: None if is_sympy(value) and not value.is_number else json_number(value) for key, value in scalars.items()
    }
    if exact := {key: str(value) for key, value in scalars.items() if not isinstance(value, float)}:
        data["exact"] = exact
    if found.at:
        data["at"] = [{key: json_number(value) for key, value in row.items()} for row in found.at]
    return data | curves | ({"time_unit": unit} if unit else {})
