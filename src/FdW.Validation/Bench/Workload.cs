using FdW.RBridge.Session;
using FdW.Validation.Cases;

namespace FdW.Validation.Bench;

internal enum Work
{
    Distance,
    Barycenter,
    Pca,
    Test,
    Cluster,
    Median,
    Regression,
    Adaptive,
    Classifier,
}

/// <summary>The first three forms of the benchmark each hold the rows of those before.</summary>
internal enum BenchForm
{
    Quick,
    Usual,
    Full,

    /// <summary>The rows that are timed against an earlier fdw.</summary>
    Earlier,
}

/// <summary>One row of the benchmark, as <c>workloads.R</c> defines it.</summary>
/// <param name="Case">The function and the tolerances by which results are compared.</param>
internal sealed record Workload(string Name, Work Work, BenchForm Form, Case Case)
{
    public string About { get; init; } = "";

    /// <summary>The arguments of the call, other than its data.</summary>
    public string Settings { get; init; } = "";

    /// <summary>The replicates that fdw makes in a test; zero for other work.</summary>
    public int Replicates { get; init; }

    /// <summary>The first of them, which the reference makes too.</summary>
    public int ReferenceReplicates { get; init; }

    /// <summary>The version of fdw that the row is timed against, and its target there; null for the reference.</summary>
    public (string Release, Target Target)? Earlier { get; init; }

    public Target Target => Earlier?.Target ?? Target.OfRow;

    public static Workload FromR(string name, RValue row) => new(
        name,
        Enum.Parse<Work>(row["work"].AsString(), ignoreCase: true),
        Enum.Parse<BenchForm>(row["form"].AsString()),
        new Case(row["fun"].AsString(), name, Enum.Parse<Agreement>(row["agreement"].AsString())))
    {
        About = row["about"].AsString(),
        Settings = row["call"].AsString(),
        Replicates = (int)row["b"].AsDouble(),
        ReferenceReplicates = (int)row["reference_b"].AsDouble(),
        Earlier = row.Names.Contains("release") && row["target"].AsDoubles() is [var floor, var goal]
            ? (row["release"].AsString(), new(floor, goal))
            : null,
    };

    public bool IsIn(BenchForm form) => form == BenchForm.Earlier ? Form == form : Form <= form;
}

/// <summary>The speed-ups that must and should be reached.</summary>
internal sealed record Target(double Floor, double Goal)
{
    public static Target OfGeometricMean { get; } = new(25, 50);

    /// <summary>Against the reference, a single row has a floor alone.</summary>
    public static Target OfRow { get; } = new(3, double.PositiveInfinity);

    public (string Text, bool Passed) Judge(double ratio) =>
        ratio >= Goal ? ("goal met", true) : ratio >= Floor ? ("floor met", true) : ("FLOOR MISSED", false);
}
