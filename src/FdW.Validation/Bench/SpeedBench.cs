using System.Runtime.Intrinsics.X86;
using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Checking;

namespace FdW.Validation.Bench;

/// <summary>The <c>bench</c> command: both packages from R, on the same input. No ratio is given for results that disagree.</summary>
internal static class SpeedBench
{
    private const double ProbeBudget = 1;

    public static int Run(IEnumerable<Workload> workloads, TextWriter output)
    {
        var reference = FindReference(output) ? BestKernel(output) : null;
        var table = new MarkdownTable(
            output, ("Work", 49), ("Reference", 0), ("Its threads", 0), ("With 2 workers", 0), ("Its memory", 0), ("fdw", 8), ("One thread", 0),
            ("Second core", 0), ("AVX2", 8), ("Memory", 7), ("Difference", 0), ("Ratio", 6), ("AVX2 ratio", 0), ("Floor", 0), ("Goal", 5), ("Verdict", 12));
        var passed = true;
        foreach (var workload in workloads)
            passed &= AddRow(table, workload, reference);
        output.WriteLine();
        output.WriteLine("A call under 6 s is repeated, and its median time is given. Memory is the peak of the whole R process.");
        return passed ? 0 : 1;
    }

    /// <summary>Compares the results of two runs of a workload, over the replicates that both made.</summary>
    public static Row Agreement(Case @case, Dictionary<string, Field> reference, Dictionary<string, Field> ours) =>
        reference.TryGetValue("trep", out var fewer) && ours["trep"].Values.Length > fewer.Values.Length
            ? Comparison.Of(
                @case,
                reference.Where(field => field.Key != "p.value").ToDictionary(),
                new Dictionary<string, Field>(ours) { ["trep"] = Field.Of(ours["trep"].Values.Take(fewer.Values.Length)) })
            : Comparison.Of(@case, reference, ours);

    public static (string Text, bool Passed) Judge(Workload workload, double ratio) =>
        ratio >= workload.Goal ? ("goal met", true) : ratio >= workload.Floor ? ("floor met", true) : ("FLOOR MISSED", false);

    private static bool AddRow(MarkdownTable table, Workload workload, Contender? reference)
    {
        var ours = Contender.Ours.Measure(workload.Case);
        var oneThread = (Contender.Ours with { Threads = 1 }).Measure(workload.Case);
        var avx2 = Avx2.IsSupported ? (Contender.Ours with { InstructionSet = "v3" }).Measure(workload.Case) : null;
        string[] ourCells = [ours.Timing.Time, oneThread.Timing.Time, $"{Ratio(oneThread, ours):0.00}×", avx2?.Timing.Time ?? "", ours.Timing.Memory];
        void Add(string[] theirCells, string difference, string ratio, string avx2Ratio, string verdict) =>
            table.Add([workload.Description, .. theirCells, .. ourCells, difference, ratio, avx2Ratio, $"{workload.Floor}×", $"{workload.Goal}×", verdict]);

        if (reference is null)
        {
            Add(["", "", "", ""], "", "", "", "not judged");
            return true;
        }

        var contenders = new[] { 1, Environment.ProcessorCount }.Distinct().Select(threads => reference with { Threads = threads });
        if (workload.Probe is { } probe)
            contenders = [contenders.MinBy(contender => contender.Measure(probe, budget: 12).Timing.Seconds)!];
        var (best, theirs) = contenders.Select(contender => (contender, Run: contender.Measure(workload.ShortCase ?? workload.Case))).MinBy(trial => trial.Run.Timing.Seconds);
        string[] theirCells = [theirs.Timing.Time, $"{best.Threads}", workload.WorkersCase is { } spread ? WithWorkers(reference, spread) : "unused", theirs.Timing.Memory];

        var worst = new[] { ours, oneThread, avx2 }.OfType<Measurement>().Select(run => Agreement(workload.Case, theirs.Fields, run.Fields))
            .MaxBy(row => (row.Verdict == Verdict.Disagrees, row.Difference))!;
        if (worst.Verdict == Verdict.Disagrees)
        {
            Add(theirCells, $"{worst.Difference:0.0e+00}", "", "", $"DISAGREES: {worst.Field}");
            return false;
        }
        var (text, passed) = Judge(workload, Ratio(theirs, ours));
        Add(theirCells, $"{worst.Difference:0.0e+00}", $"{Ratio(theirs, ours):0.0}×", avx2 is null ? "" : $"{Ratio(theirs, avx2):0.0}×", text);
        return passed;
    }

    private static double Ratio(Measurement slow, Measurement fast) => slow.Timing.Seconds / fast.Timing.Seconds;

    private static string WithWorkers(Contender reference, Case @case)
    {
        using (var session = reference.Start())
        {
            if (!session.CanLoad("future"))
                return "needs future";
        }
        return (reference with { Threads = 1, Workers = 2 }).Measure(@case).Timing.Time;
    }

    private static bool FindReference(TextWriter output)
    {
        using var session = Contender.Reference.Start();
        var found = session.CanLoad(Contender.Reference.Package);
        output.WriteLine(found
            ? $"fdw against {session.Source}, with {session.R.Call("blas_name").AsString()}, on {Environment.ProcessorCount} cores."
            : $"R cannot load {Contender.Reference.Package}: these are the times of fdw alone, on {Environment.ProcessorCount} cores.");
        return found;
    }

    /// <summary>The fastest OpenBLAS kernel that runs here and computes the right result.</summary>
    private static Contender BestKernel(TextWriter output)
    {
        var expected = Contender.Ours.Measure(Workload.KernelProbe, budget: 0).Fields;
        string?[] kernels = [null, .. Avx2.IsSupported ? ["Haswell", "Zen"] : Array.Empty<string>(), .. Avx512F.IsSupported ? ["SkylakeX", "Cooperlake"] : Array.Empty<string>()];
        var trials = kernels.Select(kernel => Contender.Reference with { Kernel = kernel, Threads = 1 })
            .Select(contender => (Contender: contender, Timing: Try(contender, expected)))
            .ToList();
        var best = trials.MinBy(trial => trial.Timing?.Seconds ?? double.PositiveInfinity).Contender;
        var times = trials.Select(trial => $"{trial.Contender.Kernel ?? "automatic"} {trial.Timing?.Time ?? "unusable"}");
        output.WriteLine($"The reference runs on the OpenBLAS kernel {best.Kernel ?? "automatic"}. Two barycenter steps took: {string.Join(", ", times)}.");
        return best;
    }

    private static Timing? Try(Contender contender, Dictionary<string, Field> expected)
    {
        try
        {
            var trial = contender.Measure(Workload.KernelProbe, ProbeBudget);
            return Comparison.Of(Workload.KernelProbe, trial.Fields, expected).Verdict == Verdict.Agrees ? trial.Timing : null;
        }
        catch (RException)
        {
            return null;
        }
    }
}
