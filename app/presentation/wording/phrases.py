"""The phrases of messages that name a command, a flag or a file, and those that ask for a step."""

from app.presentation.wording import needs
from app.presentation.wording.needs import Need, field_need

# Each pattern, with what the window says in its place. The first that fits is taken.
REWORDED: dict[str, str] = {
    r"Zero before recording, or import with --zero": "Give the run a zero from still water",
    r"Amend the run with a zero": "Give the run a zero",
    r": with --kind or --window, or under [^.]*": "",
    r"with `tankdaq amend(?: --wave)?`": "under Edit run",
    r"`tankdaq analyse` on its runs says why": "Replay its runs to see why",
    r"Try `tankdaq analyse` on each": "Replay each",
    r"`tankdaq spacing`": "Probe spacing",
    r"with `tankdaq (?:verify --repair|recover|backup)`": "under Backup and checks",
    r"Run `tankdaq recover` to rebuild the run": "Rebuild the run under Backup and checks",
    r"run `tankdaq recover`": "rebuild the run under Backup and checks",
    r"Run `tankdaq backup` on the campaign itself": "Check the backup, and repair it",
    r"Run `tankdaq backup`": "It is caught up while the window is open",
    r"that `tankdaq devices` lists": "that the Rig page lists under Cards",
    r"(?<=run )`tankdaq devices --self-test`": "the self-test under Cards",
    r"`tankdaq devices --self-test`": "the self-test under Cards",
    r"it has no rig\.toml\. Make one with `tankdaq init`": "it has no rig. Make a new campaign",
    r"with `tankdaq import`": "by importing it",
    r", or take it in with `tankdaq plan --from`": "",
    r'set backend = "simulated" in rig\.toml': "record from the simulated tank",
    r"\(rig\.toml, ": "(",
    r"Not yet written in .*report\.md:": "You have not yet written these sections:",
    r"^report\.md: ": "In your text, ",
    r"rig\.toml was changed": "The rig was changed",
    r" in rig\.toml \(for an import, in its mapping\)": "",
    r", or --force\.": ".",
    r" of it with --window": " of it",
    r"Leave out --fast to use the card": "A card records in real time",
    # The import dialog has a control for each of these.
    r"or --force to replace it": "or tick “Replace earlier imports”",
    r"import with --time none and --rate(?: HZ)?": "choose no time column and type the rate",
    r"rate with --rate HZ": "rate under “Rate”",
    r"name its time column with --time": "choose its time column",
    r"Add --time-unit s or --time-unit ms": "Choose s or ms under “Time unit”",
    r"give the rate with --rate|give --rate HZ": "type the rate",
    r"Add --resample": "Tick “Resample”",
    r"Leave --part out": "Leave “Sheet or group” automatic",
    r"with --decimal comma or --decimal point": "under “Decimal mark”",
    r"import it with --decimal comma \(one\) or --decimal point \(two\)": (
        "choose the “Decimal mark”: a comma for one, or a point for two"
    ),
    r"--date-order mdy": "“Dates”",
    r"--time-unit": "“Time unit”",
    r"(?<=but )--rate": "the typed rate of",
    r"(?<=a lower )--rate": "rate",
    r"(?<=which )--rate": "“Rate”",
    r"--resample": "“Resample”",
    r"--encoding": "“Encoding”",
    r"--part(?= takes)": "“Sheet or group”",
    # These say how a value is written in a file.
    r'state the column\'s unit, such as unit = "': "state the column's unit, such as \"",
    r"is written \[lowest, highest\]": "must give the lowest value first",
    r"are written \[lowest, highest\]": "must give the lowest value first",
    r"is written \[value at the least current, value at 20 mA\]": "needs two different values",
    r"The (?:mapping|amended rig), channel(?= '[^']*':)": "Channel",
    r"or half_width\b": "or limits",
    r'has no half_width; give u, or write distribution = "rectangular"': (
        "has no limits; give a standard uncertainty"
    ),
    r"head it tank\.depth_m": "add it with Add column",
    r"Give it under \[model\]": "Give it",
    r"incident probe under \[analysis\]": "incident probe",
    r"the keys level_channel and level": "a level channel and a level",
    r"remove loop_resistor_ohm": "leave “Resistor” empty",
    r"\[tolerances\.(?:sensors|devices)\] names": "The tolerances name",
}

# What a message asks for when it holds one of these patterns.
ASKED: dict[str, tuple[Need, ...]] = {
    r"\bNo (still-water )?zero\b(?! can)|^The zero |[Tt]ake a (new )?zero\b": (needs.ZERO,),
    r"No calibration\b(?! of| made)|Expired calibration|Calibration (made|accepted|from)"
    r"|since calibration|Calibrate (it|them|the|first)\b|or of a calibration": (needs.CALIBRATE,),
    r"state (a|their) sensitivit(y|ies)": (field_need("channel", "sensitivity"),),
    r"state its kind in a rig": (field_need("channel", "kind"),),
    r"Attach the (other logger's )?file": (needs.ATTACH,),
    r"Choose a kind|choose the kind": (needs.KIND,),
    r"--window, or under|choose (a|another) window|Move the window": (needs.WINDOW,),
    r"its target with `tankdaq amend|amend --wave": (needs.TARGET,),
    r"`tankdaq spacing`": (needs.SPACING,),
    r"`tankdaq (verify|recover|backup)|Backup and checks lists": (needs.CHECKS,),
    r"`tankdaq devices": (needs.CARDS,),
    r"No model scale was imported with": (needs.IMPORTS_SCALE,),
    r"`tankdaq import`": (needs.IMPORT,),
    r"`tankdaq init`": (needs.NEW_CAMPAIGN,),
    r'backend = "simulated"': (field_need("acquisition", "backend"),),
    r"Give it under \[model\]": (field_need("model", "scale"),),
    r"Name an incident probe under": (field_need("analysis", "incident"),),
    r"Name the channel that meters its outflow": (field_need("take_off", "outflow"),),
    r"Enter the Cd of each stroke": (field_need("chamber", "inhale_discharge_coefficient"),),
    r"enter what the paddle reflects": (field_need("tolerances", "paddle_reflection"),),
}
