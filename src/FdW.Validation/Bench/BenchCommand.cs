using System.CommandLine;
using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>The options of the <c>bench</c> command.</summary>
internal static class BenchCommand
{
    private static readonly Option<bool> Quick = Flag("--quick", "Repeat less, and leave out some slow rows.");
    private static readonly Option<bool> Full = Flag("--full", "Add the case study's slow clustering.");
    private static readonly Option<bool> Alone = Flag("--alone", "Time fdw alone, beside the reference's saved times.");
    private static readonly Option<bool> Resources = Flag("--resources", "Measure memory and the gain from threads.");
    private static readonly Option<bool> Scale = Flag("--scale", "Measure fdw at a usual size and at ten times it.");
    private static readonly Option<bool> Sparse = Flag("--sparse", "Compare with fdapace and face on sparse curves.");

    private static readonly Option<string> Against = new("--against")
    {
        Description = "Time fdw against an earlier fdw, installed in this R library.",
    };

    private static readonly Option<string[]> Only = new("--only")
    {
        Description = "Keep the rows whose names contain one of these.",
        AllowMultipleArgumentsPerToken = true,
    };

    public static Command Create()
    {
        var command = new Command("bench", "Time the R packages fdw and fdWasserstein side by side.")
        {
            Only, Quick, Full, Alone, Against, Resources, Scale, Sparse,
        };
        Option[][] alternatives =
            [[Quick, Full], [Alone, Against, Resources, Scale, Sparse], [Only, Sparse]];
        command.Validators.Add(result =>
        {
            foreach (var options in alternatives)
            {
                var given = options.Where(option => result.GetResult(option) is { Implicit: false }).ToList();
                if (given.Count > 1)
                    result.AddError($"Give only one of {string.Join(" and ", given.Select(option => option.Name))}.");
            }
        });
        command.SetAction(parsed => Run(parsed, Console.Out));
        return command;
    }

    private static int Run(ParseResult parsed, TextWriter output)
    {
        var parts = parsed.GetValue(Only) ?? [];
        if (parsed.GetValue(Scale))
            return ScaleBench.Run(BenchPlan.Matching(ScaleBench.All, job => job.Name, parts), output);

        using var ours = Contender.Ours.Start();
        if (!ours.IsUsable)
            throw new MissingInputException("R cannot load fdw. Run this through `make bench`, which installs it.");
        if (parsed.GetValue(Sparse))
            return SparseBench.Run(ours, parsed.GetValue(Quick), output);
        var library = parsed.GetValue(Against);
        var form = library is not null ? BenchForm.Earlier
            : parsed.GetValue(Full) ? BenchForm.Full
            : parsed.GetValue(Quick) ? BenchForm.Quick
            : BenchForm.Usual;
        if (parsed.GetValue(Resources) && parts.Length == 0)
            parts = ["phoneme", "test-small"];
        var plan = BenchPlan.Of(ours.Workloads(), form, parts, parsed.GetValue(Quick) || parsed.GetValue(Alone));

        if (library is not null)
            return EarlierBench.Run(ours, library, plan, output);
        if (parsed.GetValue(Resources))
            return ResourceBench.Run(ours, plan, output);
        return parsed.GetValue(Alone) ? SoloBench.Run(ours, plan, output) : SpeedBench.Run(ours, plan, output);
    }

    private static Option<bool> Flag(string name, string description) => new(name) { Description = description };
}
