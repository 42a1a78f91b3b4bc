using System.Runtime.Intrinsics.X86;
using FdW.RBridge.Session;
using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>The reference on its best OpenBLAS kernel, running once with one thread and once with all.</summary>
internal sealed class ReferenceSessions(Contender reference) : IDisposable
{
    private const string KernelProbe = "barycenter-brownian-more-256";
    private const int KernelRounds = 3;
    private const double KernelBudget = 0.1;
    private const double ThreadBudget = 0.05;

    private readonly BenchSession[] sessions =
        [.. new[] { 1, Environment.ProcessorCount }.Distinct().Select(n => (reference with { Threads = n }).Start())];

    /// <summary>The reference on the fastest kernel that runs here and is right; null if R cannot load it.</summary>
    public static Contender? Find(BenchSession ours, TextWriter output)
    {
        using (var session = Contender.Reference.Start())
        {
            if (!session.IsUsable)
                return null;
            var blas = session.R.Call("blas_name").AsString();
            if (!blas.Contains("openblas", StringComparison.OrdinalIgnoreCase))
            {
                throw new MissingInputException(
                    $"R uses {blas}, on which the reference may be many times slower than it can be. Give R OpenBLAS: "
                    + "on Debian, install libopenblas0-pthread. Or time fdw alone, with --alone.");
            }
            output.WriteLine($"fdw against {session.Source}, with {blas}, on {Environment.ProcessorCount} cores.");
        }
        List<string?> kernels = [null];
        if (Avx2.IsSupported)
            kernels.AddRange(["Haswell", "Zen"]);
        if (Avx512F.IsSupported)
            kernels.AddRange(["SkylakeX", "Cooperlake"]);

        var job = ours.Prepare(ours.Workloads().Single(row => row.Name == KernelProbe));

        // The kernels take turns, so that a busy spell of the machine does not decide between them.
        var trials = Enumerable.Repeat(kernels, KernelRounds).SelectMany(round => round)
            .GroupBy(kernel => kernel, kernel => Try(kernel, job, ours))
            .Select(own => (Kernel: own.Key, Seconds: own.Min())).ToList();
        if (trials.All(trial => trial.Seconds is null))
            throw new MissingInputException("On no OpenBLAS kernel do both packages agree. Run `make validate`.");
        var best = trials.MinBy(trial => trial.Seconds ?? double.PositiveInfinity).Kernel;
        var times = trials.Select(trial =>
            $"{trial.Kernel ?? "automatic"} {(trial.Seconds is null ? "unusable" : Timing.Show(trial.Seconds))}");
        output.WriteLine($"The reference runs on the OpenBLAS kernel {best ?? "automatic"}. "
            + $"Two barycenter steps took: {string.Join(", ", times)}.");
        return Contender.Reference with { Kernel = best };
    }

    /// <summary>Times a short call at each thread count, and a long one at the count that wins a probe.</summary>
    public (BenchSession Session, double Seconds) Time(Job job, double budget)
    {
        var ranked = sessions.OrderBy(session => session.Probe(job, ThreadBudget).Seconds).ToList();
        List<(BenchSession Session, double Seconds)> runs = [(ranked[0], ranked[0].Time(job, budget))];
        if (runs[0].Seconds * (job.Workload.ReferenceReplicates + 1) < budget)
            runs.AddRange(ranked.Skip(1).Select(session => (session, session.Time(job, budget))));
        return runs.MinBy(run => run.Seconds);
    }

    public (double Seconds, double Value) Lapack(Job job, double budget) =>
        sessions.Select(session => session.Lapack(job, budget)).MinBy(run => run.Seconds);

    public void Dispose() => Array.ForEach(sessions, session => session.Dispose());

    private static double? Try(string? kernel, Job job, BenchSession ours)
    {
        var expected = ours.Probe(job, budget: 0).Fields;
        try
        {
            using var session = (Contender.Reference with { Kernel = kernel, Threads = 1 }).Start();
            var (seconds, fields) = session.Probe(job, KernelBudget);
            return Verification.WithReference(job.Workload.Case, fields, expected).Agrees ? seconds : null;
        }
        catch (RException)
        {
            return null;
        }
    }
}
