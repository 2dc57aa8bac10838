"""`roadwright assign`."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import io
from ..assignment import equilibrium as assignment
from ..assignment.counts import CountComparison, compare_counts, counted_scenarios
from ..assignment.result import Equilibrium, scenarios_dict
from ..assignment.select_link import SelectedLink, links_named
from ..errors import InputError
from ..io.skims import check_skims_path
from ..model.count_sites import count_sites
from ..model.counts import Counts
from ..model.model import Model, Scenario, as_model
from ..support.ids import Id
from ..support.messages import assume
from ..support.text import amount, listing
from .idle import warn_of_factors
from .inputs import FILE, Inputs, input_options, model_arguments
from .options import (
    EquilibriumOptions,
    bundle,
    equilibrium_options,
    json_option,
    out_option,
    threads_option,
    time_limit_option,
)
from .output import check_out, print_json, print_rows, writing
from .progress import gap_bar


@dataclass(frozen=True)
class Extras:
    select_link: tuple[str, ...]
    skims: Path | None


_extra_options = bundle(
    "extras",
    Extras,
    click.option(
        "--select-link",
        multiple=True,
        metavar="ID",
        help="Whose trips use this link, which may be given as FROM,TO. May be repeated.",
    ),
    click.option(
        "--skims",
        type=FILE,
        metavar="FILE",
        help="Write time, distance and toll between zones, as .csv or .omx.",
    ),
)


@click.command()
@model_arguments
@click.option("--period", metavar="NAME", help="Of a model that has several.  [default: each]")
@click.option(
    "--algorithm",
    type=click.Choice(list(assignment.ALGORITHMS)),
    default="paths",
    show_default=True,
    help="Path-based, or plain, conjugate or bi-conjugate Frank-Wolfe.",
)
@click.option(
    "--objective",
    type=click.Choice(assignment.OBJECTIVES),
    default="user",
    show_default=True,
    help="User equilibrium or system optimum.",
)
@equilibrium_options
@click.option("--max-iterations", type=int, help="Stop after this many iterations.")
@_extra_options
@time_limit_option
@threads_option
@json_option
@out_option
@input_options
def assign(
    net: Path,
    demand: Path | None,
    period: str | None,
    equilibrium: EquilibriumOptions,
    extras: Extras,
    as_json: bool,
    out: Path | None,
    inputs: Inputs,
    **solving: Any,
) -> None:
    """Route the trips of a MODEL, or those of DEMAND over the network NET."""
    model = inputs.model(net, demand)
    factors = {name: getattr(equilibrium, name) for name in ("toll_factor", "distance_factor")}
    warn_of_factors(model, **factors)
    model = as_model(model, None, **factors)
    scenarios = model.scenarios(period=period, year=equilibrium.year)
    if inputs.counts and model.counts:
        model = model.replace(counts=_of_solved(model.counts, period, equilibrium.year))
    is_counted = _is_counted(model, scenarios, solving["algorithm"])
    links = _links(extras, model, solving["algorithm"])
    if extras.skims:
        check_skims_path(extras.skims)
    check_out(out)
    solving |= {"gap": equilibrium.gap, "drop_stranded": equilibrium.drop_stranded}
    results = []
    for scenario in scenarios:
        with gap_bar(equilibrium.gap or assignment.ALGORITHMS[solving["algorithm"]][0]) as progress:
            results.append(
                assignment.assign(model, **scenario._asdict(), **solving, progress=progress)
            )
    compared = None
    if is_counted:
        compared = compare_counts(model, results)
    elif len(results) == 1 and np.nansum(
        (network := model.network_in(scenarios[0].period)).ref_volume
    ):
        compared = compare_counts(network, results)
    selected = [result.select_link(*links) for result in results] if links else []
    if as_json:
        print_json(scenarios_dict(results, selected, compared))
    else:
        _print(results, selected, compared, "Counts" if is_counted else "ref_volume")
    if extras.skims:
        _write_skims(extras.skims, scenarios, results)
    if out is not None:
        from .. import report

        with writing(out):
            report.write_assignment(
                out,
                model,
                None,
                results,
                counts=compared,
                selected=selected,
                threads=solving["threads"],
            )


def _write_skims(path: Path, scenarios: list[Scenario], results: list[Equilibrium]) -> None:
    for scenario, result in zip(scenarios, results, strict=True):
        label = "".join(letter if letter.isalnum() else "_" for letter in f" {scenario}")
        file = path.with_stem(path.stem + label) if len(results) > 1 else path
        click.echo(f"Wrote {io.write_skims(file, result)}.", err=True)


def _of_solved(counts: Counts, period: str | None, year: int | None) -> Counts:
    """A file given with `--counts` is of the period and year that the flags name."""
    counts = copy.copy(counts)
    counts.periods, counts.year = (period,) if period else counts.periods, year or counts.year
    return counts


def _is_counted(model: Model, scenarios: list[Scenario], algorithm: str) -> bool:
    if model.counts is None:
        return False
    if not counted_scenarios(model, scenarios):
        needed = listing(counted_scenarios(model), most=12)
        assume(f"the counts are not compared, as they are of {needed}")
        return False
    sites = count_sites(model.counts, model.network, model.classes, model.periods)
    if algorithm != "paths" and any(site.turns for site in sites):
        raise InputError("counts of turns need the routes that only --algorithm paths keeps")
    return True


def _links(extras: Extras, model: Model, algorithm: str) -> list[Id | tuple[Id, Id]]:
    """Looked up now, so that a typo does not cost the solve."""
    if not extras.select_link:
        return []
    if algorithm != "paths":
        raise InputError("--select-link needs the routes that only --algorithm paths keeps")
    ids = set(map(str, model.network.link_ids.tolist()))
    links: list[Any] = [
        text if text in ids or text.count(",") != 1 else tuple(map(str.strip, text.split(",")))
        for text in extras.select_link
    ]
    links_named(model.network, links)
    return links


def _print(
    results: list[Equilibrium],
    selected: list[SelectedLink],
    compared: CountComparison | None,
    against: str,
) -> None:
    for at, result in enumerate(results):
        if len(results) > 1:
            click.echo("\n" * bool(at) + str(Scenario(str(result.period), result.year)))
        print_rows([*_summary(result), *(_selection(selected[at]) if selected else ())])
        if len(result.classes) > 1:
            rows = [
                (name, *map(amount, totals.to_dict().values()))
                for name, totals in result.classes.items()
            ]
            click.echo()
            print_rows([("Class", "Trips", "Travel time", "Distance", "Total cost"), *rows])
    if compared is not None:
        click.echo()
        print_rows(_comparison(compared, against))


def _summary(result: Equilibrium) -> Iterator[tuple[str, str]]:
    yield "Total travel time", amount(result.total_travel_time)
    yield "Beckmann objective", amount(result.beckmann)
    state = "converged" if result.converged else "not converged"
    yield "Relative gap", f"{result.relative_gap:.2e} ({state})"
    if result.intrazonal_trips:
        yield "Trips within a zone", f"{amount(result.intrazonal_trips)} (they load no link)"
    if result.dropped_trips:
        yield "Trips with no route", f"{amount(result.dropped_trips)} (left out)"
    yield "Solved in", f"{result.iterations:,} iterations, {result.seconds:.3g} s"


def _selection(selected: SelectedLink) -> Iterator[tuple[str, str]]:
    yield f"Trips on link {listing(selected.links)}", amount(selected.trips)
    for pair in selected.to_dict()["pairs"][:5]:
        yield f"  {pair['class']}, {pair['origin']} to {pair['destination']}", amount(pair["trips"])


def _comparison(compared: CountComparison, against: str) -> Iterator[tuple[str, str]]:
    fit = "" if compared.r_squared is None else f", R² {compared.r_squared:.3f}"
    yield against, f"{compared.counts:,} counts: RMSE {compared.rmse_percent:.3g} %{fit}"
    yield "  Modelled over counted", f"{compared.ratio:.3f}"
    yield "  GEH below 5", f"{100 * compared.geh_under_5:.0f} % of them"
    kinds = {"": compared.by_volume, "Type ": compared.by_link_type}
    kinds |= {"Class ": compared.by_class, "Period ": compared.by_period}
    for kind, groups in kinds.items():
        for group in groups if len(groups) > 1 or kind != "Period " else ():
            if (rmse := group["rmse_percent"]) is not None:
                yield f"  {kind}{group['group']}", f"RMSE {rmse:.3g} % on {group['counts']:,}"
    for line in compared.by_screenline:
        totals = f"{amount(line['modelled'])} against {amount(line['count'])}"
        yield f"  Screenline {line['group']}", f"{totals} ({100 * (line['ratio'] - 1):+.1f} %)"
    for link in compared.to_dict()["worst"][:5]:
        is_turn = link.get("via", "") != ""
        label = ("Turn {from}, {via}, {to}" if is_turn else "Link {link} {name}").format(**link)
        yield (
            ", ".join(filter(None, (f"  {label}".rstrip(), link.get("class")))),
            f"{amount(link['modelled'])} against {amount(link['count'])}, GEH {link['geh']:.1f}",
        )
