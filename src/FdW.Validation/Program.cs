using System.CommandLine;
using FdW.RBridge.Session;
using FdW.Validation.Bench;
using FdW.Validation.Cases;
using FdW.Validation.Checking;
using FdW.Validation.Golden;
using FdW.Validation.Simulation;

var full = new Option<bool>("--full") { Description = "Add the phoneme case study, which takes the reference over ten minutes." };
var only = new Option<string[]>("--only") { Description = "Keep the cases whose names contain one of these.", AllowMultipleArgumentsPerToken = true };
var recorded = new Option<bool>("--recorded") { Description = "Compare with the recorded results even where R has the reference." };
Selection Selected(ParseResult parsed) => new(parsed.GetValue(full), parsed.GetValue(only) ?? []);

var validate = new Command("validate", "Compare the engine with the CRAN package fdWasserstein.") { full, only, recorded };
validate.SetAction(parsed => ValidateCommand.Run(GoldenFolder.InRepository(), new(), Selected(parsed), parsed.GetValue(recorded), Console.Out));

var recording = new Command("record", "Write the results of fdWasserstein to tests/golden.") { full, only };
recording.SetAction(parsed =>
{
    using var session = new GoldenSession();
    Recorder.Run(session, GoldenFolder.InRepository(), Selected(parsed).Cases, Console.Out);
});

var studies = new Option<string[]>("--only") { Description = "Run these studies only.", AllowMultipleArgumentsPerToken = true };
studies.AcceptOnlyFromAmong([.. Studies.All.Select(study => study.Name)]);
var dataSets = new Option<int?>("--data-sets") { Description = "The number of data sets in each cell, in place of each study's own." };
dataSets.Validators.Add(result =>
{
    if (result.GetValueOrDefault<int?>() < 1)
        result.AddError("--data-sets must be at least 1.");
});
var simulate = new Command("simulate", "Measure the error rates and the power of the methods.") { studies, dataSets };
simulate.SetAction(parsed =>
{
    foreach (var study in Chosen(Studies.All, study => study.Name, parsed.GetValue(studies)))
        study.Run(parsed.GetValue(dataSets), Console.Out);
});

try
{
    return new RootCommand("Evidence that FdW is right, and fast.")
        { validate, recording, simulate, BenchCommand.Create() }
        .Parse(args).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (Exception failure) when (failure is RException or MissingInputException or IOException)
{
    Console.Error.WriteLine($"Error: {failure.Message}");
    return 2;
}

static IReadOnlyList<T> Chosen<T>(IReadOnlyList<T> all, Func<T, string> name, string[]? names) => names is null or []
    ? all
    : [.. names.Select(wanted => all.FirstOrDefault(item => name(item) == wanted)
        ?? throw new MissingInputException($"'{wanted}' is not one of {string.Join(", ", all.Select(name))}."))];
