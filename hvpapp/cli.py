"""The command line. Each command imports its work when it runs, which keeps `--help` instant."""

import atexit
import gc
import io
import os
import sys
import textwrap
import warnings
from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer.core import TyperCommand

from hvpapp.base.errors import Incomplete, InputError, InputWarning
from hvpapp.base.messages import printed_warnings
from hvpapp.commands.words import joined
from hvpapp.config.bundled import BUNDLED
from hvpapp.config.figure_list import FIGURES
from hvpapp.output.media.encoding import SPELL_OUT
from hvpapp.version import __version__


class _Command(TyperCommand):
    """A command that takes values with spaces in them, and drops no option in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = joined(args, naming_a_path=("--out", "-o", "--config"))
        typed = [word.partition("=")[0] for word in words]
        for option in self.params:
            takes_one = not option.multiple and not getattr(option, "is_flag", False)
            if takes_one and sum(word in option.opts and word.startswith("-") for word in typed) > 1:
                message = f"{option.opts[0]} is given more than once, and only the last one counts"
                warnings.warn(message, InputWarning, stacklevel=2)
        return super().parse_args(ctx, words)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# Lets -2 and -1+3i through as arguments.
_SIGNED_ARGUMENTS = {"ignore_unknown_options": True}
_COLOURS = {"error": "red", "warning": "yellow"}
_CONFIG_HELP = f"A YAML file, or one of {', '.join(BUNDLED)}."
ConfigArgument = Annotated[str, typer.Argument(help=_CONFIG_HELP)]
ConfigOption = Annotated[str | None, typer.Option("--config", metavar="CONFIG", help=_CONFIG_HELP)]
StepsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Take N points from the first to the second.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one key; repeatable.")
]
OutOption = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The folder to write to.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
LatexOption = Annotated[bool, typer.Option("--latex", help="Give the results as a LaTeX table.")]
NoTitleOption = Annotated[
    bool, typer.Option("--no-title", help="Leave out the line of inputs above each figure.")
]
AllOption = Annotated[bool, typer.Option("--all", help="Also show the results that have no reliable error.")]
NoPlotsOption = Annotated[bool, typer.Option("--no-plots", help="Skip the figures.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hvpapp {__version__}")
        raise typer.Exit


def _refuse_options(words: list[str]) -> None:
    for word in words:
        if word.startswith("--"):
            raise InputError(f"no such option {word}; see --help")


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Hadronic vacuum polarization: from three chiral loops, data and the lattice.

    \b
    Examples:
      hvpapp run physical
      hvpapp amplitude -2 10
      hvpapp run total
      hvpapp amu resummed --window W
      hvpapp volume --L 6.272fm
      hvpapp integrals -2 1/3 2+3i --digits 40
    """


@app.command(cls=_Command)
def run(
    config: ConfigArgument = "physical",
    out: OutOption = Path("results"),
    assignments: SetOption = None,
    no_plots: NoPlotsOption = False,
    latex: Annotated[
        bool, typer.Option("--latex", help="Also write results.tex, tables for a paper.")
    ] = False,
    everything: AllOption = False,
    no_title: NoTitleOption = False,
) -> None:
    """Compute all that a config asks for.

    \b
    Examples:
      hvpapp run physical
      hvpapp run my.yaml --set pion.mass=220MeV --set "l6=-1.9(1)" --latex
    """
    from hvpapp.commands.run import run

    run(
        config,
        out,
        assignments or [],
        plots=not no_plots,
        latex=latex,
        everything=everything,
        title=not no_title,
    )


@app.command(cls=_Command, context_settings=_SIGNED_ARGUMENTS)
def amplitude(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[CONFIG] POINT...", help="A bare number is t = q^2/M^2, and one with a unit is q^2."
        ),
    ],
    config: ConfigOption = None,
    steps: StepsOption = None,
    digits: Annotated[
        int | None,
        typer.Option(metavar="N", help="Also give the parts without LECs to N digits, up to 1000."),
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """The three-loop amplitude by part: Pi_E, Pi_J, Pi_zeta, Pi_LEC and Pi-hat.

    \b
    Examples:
      hvpapp amplitude -2 10 2+3i
      hvpapp amplitude 10 --digits 40
      hvpapp amplitude -10 0 --steps 11 --config heavy
      hvpapp amplitude charged -0.1GeV^2 --json
    """
    _refuse_options(words)
    from hvpapp.commands.amplitude import amplitude

    amplitude(words, config, assignments or [], steps=steps, digits=digits, as_json=as_json)


@app.command(cls=_Command)
def moments(
    config: ConfigArgument = "physical",
    count: Annotated[
        int | None, typer.Option(metavar="N", help="How many, up to 100. Default: the config's `moments`.")
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """The Taylor moments, order by order.

    \b
    Examples:
      hvpapp moments --count 6
      hvpapp moments resummed --json
    """
    from hvpapp.commands.moments import moments

    moments(config, count, assignments or [], as_json=as_json)


@app.command(cls=_Command, context_settings=_SIGNED_ARGUMENTS)
def spectral(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[CONFIG] POINT...",
            help="A bare number is t = s/M^2, and one with a unit is sqrt(s) or s.",
        ),
    ],
    config: ConfigOption = None,
    steps: StepsOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """R at given energies, with its two-pion and four-pion parts.

    \b
    Examples:
      hvpapp spectral 0.35GeV 18
      hvpapp spectral 4M 4.4M --steps 5
      hvpapp spectral total 2GeV --json
    """
    _refuse_options(words)
    from hvpapp.commands.spectral import spectral

    spectral(words, config, assignments or [], steps=steps, as_json=as_json)


@app.command(cls=_Command)
def amu(
    config: ConfigArgument = "physical",
    q2_max: Annotated[
        str | None, typer.Option(metavar="X", help="Spacelike cutoff, such as 0.1GeV^2, or inf.")
    ] = None,
    sqrt_s_max: Annotated[
        str | None, typer.Option(metavar="X", help="Timelike cutoff, such as 500MeV, or inf.")
    ] = None,
    sqrt_s_min: Annotated[
        str | None, typer.Option(metavar="X", help="The lower end of the energies.")
    ] = None,
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Such as 2pi, 4pi or any that the spectrum has; timelike only."),
    ] = None,
    qed: Annotated[
        str | None, typer.Option(metavar="ORDER", help="LO, NLO or NNLO in QED; not at a chiral order.")
    ] = None,
    data: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Use this table of the config, or the average of several."),
    ] = None,
    window: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="SD, W, LD, W2 or one from the config; repeatable."),
    ] = None,
    t0: Annotated[
        str | None, typer.Option(metavar="X", help="The lower edge of a window, such as 2.8fm.")
    ] = None,
    t1: Annotated[str | None, typer.Option(metavar="X", help="Its upper edge.")] = None,
    delta: Annotated[
        str | None, typer.Option(metavar="X", help="The width of its edges; 0 is sharp.")
    ] = None,
    t_min: Annotated[str | None, typer.Option(metavar="X", help="Where its integral starts.")] = None,
    latex: LatexOption = False,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """One contribution to a_mu, order by order, with its error budget.

    \b
    Examples:
      hvpapp amu charged --sqrt-s-max 0.5GeV
      hvpapp amu --window tail --set lepton=electron --json
      hvpapp amu resummed --t0 1.5fm --t1 1.9fm
      hvpapp amu total --qed NLO
      hvpapp amu my.yaml --data BaBar,KLOE --sqrt-s-max 0.88GeV
    """
    from hvpapp.commands.amu import amu

    cut = {
        "q2_max": q2_max,
        "sqrt_s_max": sqrt_s_max,
        "sqrt_s_min": sqrt_s_min,
        "channel": channel,
        "qed": qed,
    }
    edges = {"t0": t0, "t1": t1, "delta": delta, "t_min": t_min}
    amu(config, data or [], assignments or [], cut, window or [], edges, as_json=as_json, latex=latex)


@app.command(cls=_Command)
def volume(
    config: ConfigArgument = "physical",
    side: Annotated[
        str | None, typer.Option("--L", metavar="X", help="The side of the box, such as 6.272fm.")
    ] = None,
    extent: Annotated[
        str | None, typer.Option("--T", metavar="X", help="Its time extent. Default: infinite.")
    ] = None,
    window: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="a_mu or a window; repeatable. Default: all.")
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    latex: LatexOption = False,
) -> None:
    """Finite-volume corrections by six methods, for one box or the config's ensembles.

    \b
    Examples:
      hvpapp volume --L 6.272fm
      hvpapp volume heavy --L 4fm --T 8fm --window W
      hvpapp volume lattice --json
    """
    from hvpapp.commands.volume import volume

    volume(config, side, extent, window or [], assignments or [], as_json=as_json, latex=latex)


@app.command(cls=_Command)
def fit(
    config: ConfigArgument,
    free: Annotated[list[str], typer.Option(metavar="NAMES", help="The inputs to fit, such as l6,rV2.")],
    no_priors: Annotated[
        bool, typer.Option("--no-priors", help="Do not take the config's errors as priors.")
    ] = False,
    out: OutOption = Path("fit"),
    assignments: SetOption = None,
    no_plots: NoPlotsOption = False,
    latex: Annotated[bool, typer.Option("--latex", help="Also write fit.tex, tables for a paper.")] = False,
    no_title: NoTitleOption = False,
) -> None:
    """Fit inputs to the config's data, and write a config that holds them.

    \b
    Example:
      hvpapp fit my.yaml --free rho_mass,rho_width,rho_slope --no-priors
    """
    from hvpapp.commands.fit import fit

    fit(
        config,
        ",".join(free),
        out,
        assignments or [],
        priors=not no_priors,
        plots=not no_plots,
        latex=latex,
        title=not no_title,
    )


@app.command(cls=_Command)
def inspect(
    file: Annotated[
        str, typer.Argument(help="A measured table, a lattice correlator, or a pattern of files.")
    ],
    observable: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="cross_section, r_ratio, form_factor_squared, correlator or pi_hat."
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A key of the table; repeatable.")
    ] = None,
) -> None:
    """Show how a file would be read, what is in doubt, and an entry for a config.

    \b
    Examples:
      hvpapp inspect sigma.csv
      hvpapp inspect G.h5 --set table=vector --set samples=jackknife
      hvpapp inspect 'A/vv.{cfg}.h5' --set 'table=source*/V*'
    """
    from hvpapp.commands.inspect import inspect

    inspect(file, observable, assignments or [])


@app.command(cls=_Command)
def rescale(
    scale: Annotated[str, typer.Option(metavar="X", help="The new renormalisation scale, such as 1GeV.")],
    config: ConfigArgument = "physical",
    assignments: SetOption = None,
) -> None:
    """Print the config with its LECs run to another scale.

    \b
    Example:
      hvpapp rescale --scale 1GeV > at_1GeV.yaml
    """
    from hvpapp.commands.rescale import rescale

    rescale(config, scale, assignments or [])


@app.command(cls=_Command, context_settings=_SIGNED_ARGUMENTS)
def integrals(
    points: Annotated[list[str], typer.Argument(metavar="T...", help="Values of t = q^2/M^2, read exactly.")],
    digits: Annotated[
        int | None, typer.Option(metavar="N", help="Up to 1000. Default: double precision.")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="auto, ode, series, bubbles, bessel, polylog, eisenstein, poisson, "
            "wronskian-real, wronskian or feynman.",
        ),
    ] = None,
    only: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Such as E1,E5,E1bar,Jbub.")] = None,
    derivative: Annotated[int, typer.Option(metavar="N", help="Give the N-th derivative by t.")] = 0,
    below_cut: Annotated[bool, typer.Option("--below-cut", help="Real t means t - i0, not t + i0.")] = False,
    compare: Annotated[
        bool, typer.Option("--compare", help="Set all methods that apply side by side.")
    ] = False,
    with_poles: Annotated[
        bool, typer.Option("--poles", help="Give the Laurent expansions of E1-E6 in d = 4 - 2 eps.")
    ] = False,
    jobs: Annotated[int, typer.Option(metavar="N", help="Work on this many points at once.")] = 1,
    as_json: JsonOption = False,
) -> None:
    """The master integrals J1-J3 and E1-E6 at given points.

    \b
    Examples:
      hvpapp integrals -2 1/3 2+3i
      hvpapp integrals 4+1e-30 --digits 100 --json
      hvpapp integrals 1.5 --compare
      hvpapp integrals -2 --poles
    """
    _refuse_options(points)
    from hvpapp.commands.integrals import IntegralOptions, integral_names, integrals, points_and_names, poles

    points, typed = points_and_names(points)
    typed += only or []
    names = integral_names(typed) if typed else None
    request = IntegralOptions(digits, method, names, derivative, below_cut)
    if with_poles and compare:
        raise InputError("give only one of --poles and --compare")
    if with_poles:
        poles(points, request, jobs=jobs, as_json=as_json)
    else:
        integrals(points, request, compare=compare, jobs=jobs, as_json=as_json)


@app.command(cls=_Command)
def series(
    name: Annotated[str, typer.Argument(help="An integral such as E5, or PiE, PiJ0, PiJ1, PiJ2.")],
    order: Annotated[int, typer.Argument(help="The highest power of t.")],
    language: Annotated[str, typer.Option(metavar="NAME", help="mathematica or python.")] = "mathematica",
) -> None:
    """The exact Taylor series around t = 0, as text.

    \b
    Example:
      hvpapp series E5 8 --language python
    """
    from hvpapp.observables.chiral.exact_series import Language, exact_series

    print(exact_series(name, order).text(cast(Language, language.lower())))


@app.command(cls=_Command, context_settings=_SIGNED_ARGUMENTS)
def scan(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[CONFIG] KEY VALUES...", help="Any numeric key, with FROM and TO, or a list."
        ),
    ],
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="The number of points from FROM to TO. Default: 11.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="RESULT", help="Show and plot this one; repeatable.")
    ] = None,
    out: OutOption = Path("scan"),
    assignments: SetOption = None,
    no_plots: NoPlotsOption = False,
    everything: AllOption = False,
    no_title: NoTitleOption = False,
) -> None:
    """The results as a function of one input or cutoff.

    \b
    Examples:
      hvpapp scan pion.mass 135MeV 200MeV --set decay_constant=chiral
      hvpapp scan resummed pion.mass 135,170,220,300MeV --only window.W
      hvpapp scan heavy windows.tail.t0 2fm 4fm --steps 21
      hvpapp scan L 5fm 9fm --only ensemble.box.volume.a_mu
    """
    _refuse_options(words)
    from hvpapp.commands.scan import scan

    scan(
        words,
        steps,
        only or [],
        out,
        assignments or [],
        plots=not no_plots,
        everything=everything,
        title=not no_title,
    )


@app.command(cls=_Command)
def plot(
    names: Annotated[
        list[str], typer.Argument(metavar="NAME...", help=f"all, paper, or any of {', '.join(FIGURES)}.")
    ],
    config: Annotated[str, typer.Option("--config", metavar="CONFIG", help=_CONFIG_HELP)] = "physical",
    out: OutOption = Path("figures"),
    assignments: SetOption = None,
    no_title: NoTitleOption = False,
    panel: Annotated[
        str | None,
        typer.Option(
            metavar="KEY", help="Draw one panel at the size of a column: a channel, A.local, strange.W."
        ),
    ] = None,
) -> None:
    """Single figures, the paper's included, as PDF, PNG and CSV.

    \b
    Examples:
      hvpapp plot paper
      hvpapp plot amplitude r_ratio --config charged
      hvpapp plot channels --config my.yaml --panel K+K-
    """
    from hvpapp.commands.plot import plot

    plot(names, config, out, assignments or [], title=not no_title, panel=panel)


@app.command(cls=_Command)
def init(
    name: Annotated[
        str, typer.Argument(help="A bundled config to copy, or the name of the new file.")
    ] = "physical",
) -> None:
    """Write a commented config to edit, as NAME.yaml.

    \b
    Examples:
      hvpapp init
      hvpapp init heavy
      hvpapp init my_ensemble
    """
    from hvpapp.commands.init import init

    init(name)


@app.command(cls=_Command)
def example(
    out: OutOption = Path("example"),
    all_flavours: Annotated[
        bool,
        typer.Option("--all-flavours", help="A whole analysis: every flavour, on autocorrelated chains."),
    ] = False,
    compilation: Annotated[
        bool, typer.Option("--compilation", help="Tables of cross sections in many channels instead.")
    ] = False,
) -> None:
    """Write generated lattice samples or cross sections, whose true answer is known, with a config.

    \b
    Example:
      hvpapp example
      hvpapp run example/ensembles.yaml
      hvpapp example --compilation
    """
    from hvpapp.commands.example import example

    example(out, all_flavours=all_flavours, compilation=compilation)


@app.command(cls=_Command)
def check() -> None:
    """Run the physics identities on this installation.

    Prints each residual, and exits with 1 if any is too large.
    """
    from hvpapp.commands.check import check

    if not check():
        raise typer.Exit(1)


def _one_line(message: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(message))


def _say(kind: str, message: object) -> None:
    line = _one_line(message)
    # In a log it stays one line, for grep.
    if sys.stderr.isatty():
        line = textwrap.fill(f"{kind}: {line}", 80, subsequent_indent="  ", break_long_words=False)
        typer.echo(
            typer.style(kind, fg=_COLOURS[kind], bold=True) + line.removeprefix(kind),
            err=True,
            color=not os.environ.get("NO_COLOR"),
        )
    else:
        print(f"{kind}: {line}", file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    line = _one_line(message)
    if line not in printed_warnings:
        printed_warnings.append(line)
        _say("warning", line)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    # Figures go to files. A backend inherited from Jupyter may not exist here, and matplotlib would not load.
    os.environ["MPLBACKEND"] = "agg"
    # Imports and figures make many objects and little garbage, and looking for it would take a fifth of a
    # run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    warnings.showwarning = _show_warning
    warnings.simplefilter("default", InputWarning)
    try:
        try:
            app(prog_name="hvpapp")
        finally:
            sys.stdout.flush()
    except InputError as error:
        for cause in error.causes if isinstance(error, Incomplete) else [error]:
            _say("error", cause)
        sys.exit(2)
    except OSError as error:
        # Standard output is full or closed; keep Python from trying it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _say("error", error)
        sys.exit(1)
