using FdW.Validation.Cases;
using FdW.Validation.Checking;

namespace FdW.Validation.Bench;

/// <summary>What a result of fdw was checked against, and how near it came in its worst field.</summary>
internal sealed record Verification(string Against, string Field, double Difference, bool Agrees)
{
    private static readonly Case EveryField = new("", "", Agreement.FullRank);

    /// <summary>The comparison with the reference, where it failed.</summary>
    public Verification? Overruled { get; init; }

    public override string ToString() =>
        $"{Against} {Difference:0e+00}{(Overruled is { } other ? $"; {other} in {other.Field}" : "")}";

    /// <summary>Compares with the reference, over the replicates that both made.</summary>
    public static Verification WithReference(
        Case @case, Dictionary<string, Field> reference, Dictionary<string, Field> ours)
    {
        if (reference.TryGetValue("trep", out var fewer) && ours["trep"].Values.Length > fewer.Values.Length)
        {
            reference = reference.Where(field => field.Key != "p.value").ToDictionary();
            ours = new(ours) { ["trep"] = Cases.Field.Of(ours["trep"].Values.Take(fewer.Values.Length)) };
        }
        var row = Comparison.Of(@case, reference, ours);
        return new("reference", row.Field, row.Difference!.Value, row.Verdict == Verdict.Agrees);
    }

    /// <summary>Compares the key values of two results.</summary>
    public static Verification WithValues(
        string against, Work work, Dictionary<string, Field> expected, Dictionary<string, Field> ours)
    {
        // A test weighs all directions alike, and the least of them is known to about four digits. A clustering has
        // the tolerance of the golden cases.
        var tolerance = work is Work.Test or Work.Cluster ? 1e-4 : 1e-6;
        var row = Comparison.Of(EveryField, expected, ours);
        return new(against, row.Field, row.Difference!.Value, row.Difference <= tolerance);
    }

    /// <summary>Checks each build against the reference or, failing that, against the computation in plain R.</summary>
    public static Verification Of(Job job, BenchSession? reference, IReadOnlyList<BenchSession> builds)
    {
        var first = reference?.Fields() is { } theirs
            ? Worst(builds.Select(build => WithReference(job.Workload.Case, theirs, build.Fields())))
            : null;
        if (first is { Agrees: true })
            return first;

        var byRank = builds.Select(build => build.KeyValues())
            .GroupBy(values => values.GetValueOrDefault("rank")?.Values[0] ?? 0);
        var second = Worst(byRank.SelectMany(results =>
        {
            var expected = (reference ?? builds[0]).IndependentValues(job, results.Key);
            return results.Select(values => WithValues("SVD", job.Workload.Work, expected, values));
        }));
        return second with { Overruled = first };
    }

    private static Verification Worst(IEnumerable<Verification> checks) =>
        checks.MaxBy(check => (!check.Agrees, check.Difference))!;
}
