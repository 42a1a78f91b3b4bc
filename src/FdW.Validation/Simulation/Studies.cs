namespace FdW.Validation.Simulation;

/// <summary>One table of the <c>simulate</c> command.</summary>
internal sealed record Study(string Name, string Title, Action<int, TextWriter> Tabulate)
{
    public void Run(int dataSets, TextWriter output)
    {
        output.WriteLine($"{Title}: % rejected at the 5 % level (95 % interval), {dataSets:n0} data sets a cell, B = {RejectionRate.Replicates}.");
        Tabulate(dataSets, output);
        output.WriteLine();
    }
}

internal static class Studies
{
    private const double Effect = 4;
    private const int CellWidth = 20;

    private static readonly Scenario[] Rough = [new(30, 6, Polynomial), new(8, 24, Polynomial)];

    public static IReadOnlyList<Study> All { get; } =
    [
        new("size", "The default test", SizeAndPower),
        new("variants", "Size of the other forms of the test", Variants),
        new("lambda", "Regularisation on smooth curves", Regularisation),
        new("incomplete", "The default test on incomplete curves", Incomplete),
    ];

    private static IEnumerable<Scenario> RoughWithBothTails => Rough.SelectMany(scenario => new[] { scenario, scenario with { HeavyTails = true } });

    // The spectrum of Brownian motion, and one that falls by a factor of ten from each eigenvalue to the next.
    private static double Polynomial(int j) => Math.Pow(j + 1, -2);

    private static double Exponential(int j) => Math.Pow(10, -j);

    private static string Describe(Scenario scenario) =>
        $"2 × {scenario.GroupSize}, {scenario.Points} points, {(scenario.HeavyTails ? "heavy-tailed" : "Gaussian")}";

    private static void SizeAndPower(int dataSets, TextWriter output)
    {
        var table = Table(output, "Size, units 1e-6", "Size, units 1", "Size, units 1e6", "Power");
        double[] units = [1e-6, 1, 1e6];
        foreach (var scenario in RoughWithBothTails)
        {
            table.Add([
                Describe(scenario),
                .. units.Select(unit => RejectionRate.Measure(scenario with { Units = unit }, new(), dataSets).AsSize()),
                $"{RejectionRate.Measure(scenario with { Effect = Effect }, new(), dataSets)}",
            ]);
        }
    }

    private static void Variants(int dataSets, TextWriter output)
    {
        var table = Table(output, "`align = FALSE`", "Bootstrap", "Distance", "Power of distance");
        TestOptions distance = new() { Statistic = TestStatistic.Distance };
        TestOptions[] forms = [new() { Align = false }, new() { Resampling = Resampling.Bootstrap }, distance];
        foreach (var scenario in RoughWithBothTails)
        {
            table.Add([
                Describe(scenario),
                .. forms.Select(options => RejectionRate.Measure(scenario, options, dataSets).AsSize()),
                $"{RejectionRate.Measure(scenario with { Effect = Effect }, distance, dataSets)}",
            ]);
        }
    }

    private static void Regularisation(int dataSets, TextWriter output)
    {
        var table = Table(output, "`lambda`", "Size", "Power, 1st component", "Power, 5th component");
        (string Name, TestOptions Options)[] choices = [("0", new()), ("0.01", new() { Lambda = 0.01 }), ("\"auto\"", new() { AutomaticLambda = true })];
        foreach (var scenario in new Scenario[] { new(30, 8, Exponential), new(8, 24, Exponential) })
        {
            foreach (var (name, options) in choices)
            {
                string Power(int component) => $"{RejectionRate.Measure(scenario with { Effect = Effect, AffectedComponent = component }, options, dataSets)}";
                table.Add(Describe(scenario), name, RejectionRate.Measure(scenario, options, dataSets).AsSize(), Power(0), Power(4));
            }
        }
    }

    private static void Incomplete(int dataSets, TextWriter output)
    {
        var table = Table(output, "Observed", "Size", "Size, unequal means", "Power");
        (string Name, Scenario Scenario)[] designs =
        [
            ("15 % gaps; pairwise", new(40, 12, Polynomial) { Missing = 0.18 }),
            ("About 5 points; smooth", new(50, 40, Exponential) { Missing = 0.92, Noise = 0.3 }),
        ];
        foreach (var (name, design) in designs)
        {
            foreach (var scenario in new[] { design, design with { HeavyTails = true } })
            {
                RejectionRate Rate(Scenario variant) => RejectionRate.Measure(variant, new(), dataSets);
                table.Add(Describe(scenario), name, Rate(scenario).AsSize(), Rate(scenario with { MeanShift = 2 }).AsSize(), $"{Rate(scenario with { Effect = Effect })}");
            }
        }
    }

    private static MarkdownTable Table(TextWriter output, params string[] headings) =>
        new(output, [("Curves", 31), .. headings.Select(heading => (heading, CellWidth))]);
}
