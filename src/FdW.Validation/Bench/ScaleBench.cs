using FdW.RBridge.Session;
using FdW.Validation.Cases;

namespace FdW.Validation.Bench;

/// <summary>The <c>bench --scale</c> command: our time and peak memory at the usual size of a job, and at ten times it.</summary>
internal static class ScaleBench
{
    private const string Walks = "walks";
    private const long MemoryLimit = 1_000_000_000;

    public static IReadOnlyList<Job> All { get; } =
    [
        new("grid-test", "Test, 3 × 40 curves, B = 999; points", 2_000, (r, points) => OnWalks(r, 3, 40, points, Test(999))),
        new("grid-cluster", "Clustering, 12 × 10 curves, k = 2 to 4; points", 2_000, (r, points) => OnWalks(r, 12, 10, points, Cluster(("kmax", 4), ("keep.centers", false)))),
        new("samples", "Clustering, 10 × 8 each, k = 3, ntry = 5; samples", 1_000, (r, samples) => OnWalks(r, samples, 10, 8, Cluster(("kmin", 3), ("kmax", 3), ("ntry", 5)))),
        new("replicates", "Test, 200 × 16, 5 groups; replicates", 10_000, (r, replicates) => OnWalks(r, 5, 40, 16, Test(replicates))),
        new("subjects", "Regression, 32 × 32, one covariate; subjects", 400, (r, subjects) => r.Call("time_regression", subjects, 32)) { MostGrowth = 15 },
    ];

    public static int Run(IEnumerable<Job> jobs, TextWriter output)
    {
        output.WriteLine($"fdw alone, on {Environment.ProcessorCount} cores; one call each. Memory is the peak of the whole R process, and must stay under 1 GB.");
        var table = new MarkdownTable(
            output, ("Work; what grows", 49), ("Size", 6), ("Time", 8), ("Memory", 7), ("Ten times", 0), ("Time", 8), ("Memory", 7), ("Time ratio", 0), ("Verdict", 10));
        var passed = true;
        foreach (var job in jobs)
        {
            var (usual, tenfold) = (Time(job, job.Size), Time(job, 10 * job.Size));
            var fits = Math.Max(usual.PeakBytes, tenfold.PeakBytes) < MemoryLimit;
            var growth = tenfold.Seconds / usual.Seconds;
            table.Add(
                job.Description, $"{job.Size:n0}", usual.Time, usual.Memory, $"{10 * job.Size:n0}", tenfold.Time, tenfold.Memory,
                $"{growth:0.0}×", !fits ? "OVER 1 GB" : growth > job.MostGrowth ? $"OVER {job.MostGrowth}×" : "met");
            passed &= fits && growth <= job.MostGrowth;
        }
        return passed ? 0 : 1;
    }

    private static Timing Time(Job job, int size)
    {
        using var session = Contender.Ours.Start();
        return new Timing(job.Seconds(session.R, size).AsDouble(), session.PeakBytes);
    }

    private static RValue OnWalks(RSession r, int samples, int curves, int points, Case @case)
    {
        r.Call("define_walks", Walks, samples, curves, points);
        return r.Call("time_case", @case.ToR());
    }

    private static Case Test(int replicates) => new("wassersteinTest", Walks, Agreement.FullRank, ("B", replicates));

    private static Case Cluster(params (string, object)[] arguments) =>
        new("wassersteinCluster", Walks, Agreement.FullRankClustering, [.. arguments, ("verbose", false)]);

    internal sealed record Job(string Name, string Description, int Size, Func<RSession, int, RValue> Seconds)
    {
        /// <summary>The most by which ten times the size may multiply the time.</summary>
        public double MostGrowth { get; init; } = double.PositiveInfinity;
    }
}
