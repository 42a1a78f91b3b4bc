using FdW.Validation.Golden;
using static FdW.Validation.Simulation.Scenario;

namespace FdW.Validation.Simulation;

/// <summary>The size and the power of the adaptive test, and the size when whole subjects are resampled.</summary>
internal static class AdaptiveStudies
{
    private const int PowerReplicates = 199;
    private static readonly TestOptions Adaptive = new() { Statistic = TestStatistic.Adaptive };

    public static IReadOnlyList<Study> All { get; } =
    [
        new("adaptive-size", "Size of the adaptive test", Size) { DataSets = 2000 },
        new("adaptive-power", "Power of the adaptive test", Power) { DataSets = 300, Replicates = PowerReplicates },
        new("small-group", "Power of the adaptive test beside a small third group", SmallGroup) { Replicates = PowerReplicates },
        new("subjects", "Size with one to four correlated curves for each subject", Subjects) { DataSets = 2000 },
    ];

    private static IEnumerable<IDesign> NullDesigns(TextWriter output)
    {
        Scenario many = new(30, 6, Polynomial), few = new(8, 24, Polynomial);
        foreach (var design in new[] { many, few, new([4, 16], 24, Polynomial), new([3, 5, 15], 24, Polynomial) })
        {
            foreach (var law in Enum.GetValues<Law>())
                yield return design with { Law = law };
        }
        yield return many with { MeanShift = 3 };
        yield return few with { MeanShift = 3, Law = Law.HeavyTailed };
        yield return new Scenario(30, 8, Exponential);
        yield return new Scenario(8, 24, Exponential) { Law = Law.HeavyTailed };
        foreach (var design in RealDesigns(output))
            yield return design;
    }

    private static List<IDesign> RealDesigns(TextWriter output)
    {
        List<IDesign> designs = [];
        using var session = GoldenSession.StartIfInstalled(new());
        foreach (var (name, description) in new[] { ("weather", "Canadian temperatures, shuffled regions"), ("dti", "DTI tracts at the first visit, shuffled diagnoses") })
        {
            try
            {
                var set = session?.Pull(name) ?? throw new MissingInputException("needs R to read its data");
                designs.Add(new Shuffled(description, set.Curves, [.. set.Groups]));
            }
            catch (MissingInputException missing)
            {
                output.WriteLine($"Skipped {description}: {missing.Message}.");
            }
        }
        return designs;
    }

    private static void Size(int dataSets, TextWriter output)
    {
        var designs = NullDesigns(output).ToList();
        var table = Studies.Table(output, "Adaptive");
        foreach (var design in designs)
            table.Add(design.Description, RejectionRate.Measure(design, Adaptive, dataSets).AsSize());
        foreach (var (name, design) in Studies.IncompleteDesigns)
        {
            var heavy = design with { Law = Law.HeavyTailed };
            table.Add($"{heavy.Description}; {name}", RejectionRate.Measure(heavy, Adaptive, dataSets).AsSize());
        }
    }

    private static void Power(int dataSets, TextWriter output)
    {
        (string Change, Scenario Scenario)[] cells =
        [
            ("1st × 4", new(20, 40, Polynomial) { Effect = 4 }),
            ("3rd × 6", new(20, 24, Polynomial) { Effect = 6, AffectedComponent = 2 }),
            ("All × 2.5", new(8, 24, Polynomial) { Effect = 2.5, AffectedComponent = null }),
            ("1st × 4", new(30, 6, Polynomial) { Effect = 4, Law = Law.HeavyTailed }),
            ("1st × 4", new(30, 8, Exponential) { Effect = 4 }),
            ("3rd × 4", new(30, 8, Exponential) { Effect = 4, AffectedComponent = 2 }),
            ("5th × 4", new(30, 8, Exponential) { Effect = 4, AffectedComponent = 4 }),
            ("2nd × 9", new(8, 24, Exponential) { Effect = 9, AffectedComponent = 1 }),
        ];
        TestOptions median = new() { Centring = Centring.Median };
        TestOptions[] singles = [median, median with { Lambda = 0.1 }, median with { Lambda = 1 }, median with { Statistic = TestStatistic.Distance }];
        var table = Studies.Table(output, "Variance changed", "Transport", "`lambda = 0.1`", "`lambda = 1`", "Distance", "Adaptive", "Share of the best");
        foreach (var (change, scenario) in cells)
        {
            int[] found = [.. singles.Append(Adaptive).Select(options => RejectionRate.Measure(scenario, options, dataSets, PowerReplicates).Rejections)];
            table.Add([
                scenario.Description, change, .. found.Select(count => $"{100.0 * count / dataSets:0}"),
                $"{100.0 * found[^1] / Math.Max(1, found[..^1].Max()):0} %",
            ]);
        }
    }

    private static void SmallGroup(int dataSets, TextWriter output)
    {
        var table = Studies.Table(output, "Variance changed", "Two groups", "And one of 4", "And one of 5");
        (string Change, Scenario Scenario)[] cells =
        [
            ("1st × 3", new(35, 16, Polynomial) { Effect = 3 }),
            ("8th × 5", new(50, 16, Polynomial) { Effect = 5, AffectedComponent = 7 }),
            ("4th × 4", new(45, 10, Exponential) { Effect = 4, AffectedComponent = 3, Law = Law.HeavyTailed }),
        ];
        foreach (var (change, scenario) in cells)
        {
            string Power(params int[] third) => $"{RejectionRate.Measure(scenario with { Sizes = [.. scenario.Sizes, .. third] }, Adaptive, dataSets, PowerReplicates)}";
            table.Add(scenario.Description, change, Power(), Power(4), Power(5));
        }
    }

    private static void Subjects(int dataSets, TextWriter output)
    {
        var table = Studies.Table(output, "Adaptive, by curve", "Adaptive, by subject", "Default, by subject");
        foreach (var law in new[] { Law.Gaussian, Law.HeavyTailed })
        {
            var design = new Scenario(16, 8, Polynomial) { MostVisits = 4, Law = law };
            TestOptions[] forms = [Adaptive, Adaptive with { Subjects = design.Subjects }, new() { Subjects = design.Subjects }];
            table.Add([design.Description, .. forms.Select(options => RejectionRate.Measure(design, options, dataSets).AsSize())]);
        }
    }
}
