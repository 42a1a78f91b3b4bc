using System.Runtime.Intrinsics.X86;
using FdW.RBridge.Session;
using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>The <c>bench --sparse</c> command: covariances of sparse curves, beside fdapace and face.</summary>
internal static class SparseBench
{
    private const int Curves = 200;
    private const int Replicates = 999;
    private const double Budget = 0.1;
    private const double BlasBudget = 0.05;

    private static readonly string[] Peers = ["fdapace", "face"];

    public static int Run(BenchSession ours, bool quick, TextWriter output)
    {
        List<string> notes = ["An error or a difference is relative, in the Frobenius norm on 51 points."];
        List<BenchSession> peers = [];
        try
        {
            StartPeers(peers, notes);
            BenchSession[] all = [ours, .. peers];
            var scores = Yardstick(all, quick ? 3 : 10, output);
            var passed = scores[0].Judge(scores[1..], output);
            Growth(output);
            try
            {
                Cd4(all, output);
            }
            catch (MissingInputException missing)
            {
                notes.Add($"cd4 was skipped: it {missing.Message}.");
            }
            Summary.WriteNotes(notes, output);
            return passed ? 0 : 1;
        }
        finally
        {
            peers.ForEach(peer => peer.Dispose());
        }
    }

    private static void StartPeers(List<BenchSession> peers, List<string> notes)
    {
        var blas = new Lazy<Contender>(FastestBlas);
        using var plain = Contender.Reference.Start();
        foreach (var package in Peers)
        {
            if (plain.CanLoad(package))
                peers.Add((blas.Value with { Package = package }).Start());
            else
                notes.Add($"R cannot load {package}, so fdw was NOT COMPARED with it.");
        }
        if (blas is { IsValueCreated: true, Value: var best })
            notes.Add($"The peers ran on the OpenBLAS kernel {best.Kernel ?? "automatic"}; threads: {best.Threads}.");
    }

    private static Contender FastestBlas()
    {
        // OpenBLAS falls back to a slow kernel on a processor that it does not know.
        var widest = Avx512F.IsSupported ? "SkylakeX" : Avx2.IsSupported ? "Haswell" : null;
        var settings =
            from kernel in new[] { null, widest }.Distinct()
            from threads in new[] { 1, Environment.ProcessorCount }.Distinct()
            select Contender.Reference with { Kernel = kernel, Threads = threads };
        return settings.MinBy(setting =>
        {
            using var session = setting.Start();
            return session.R.Call("time_blas", BlasBudget).AsDouble();
        })!;
    }

    private static SparseScore[] Yardstick(BenchSession[] sessions, int dataSets, TextWriter output)
    {
        output.WriteLine($"{dataSets} data sets of {Curves} sparse curves, on {Environment.ProcessorCount} cores.");
        var table = new MarkdownTable(
            output, ("Package", 14), ("Mean error", 0), ("Smallest", 0), ("Largest", 0), ("Mean time", 0));
        List<SparseScore> scores = [];
        foreach (var session in sessions)
        {
            var runs = Enumerable.Range(1, dataSets).Select(seed => Fit(session, seed, Curves)).ToList();
            var errors = runs.ConvertAll(run => run.Error);
            var score = new SparseScore(Label(session), errors.Average(), runs.Average(run => run.Seconds));
            table.Add(
                score.Package, $"{score.Error:0.000}", $"{errors.Min():0.000}", $"{errors.Max():0.000}",
                Timing.Show(score.Seconds));
            scores.Add(score);
        }
        return [.. scores];
    }

    private static void Growth(TextWriter output)
    {
        output.WriteLine();
        output.WriteLine("fdw on more curves. Memory is the peak of a fresh R process.");
        var table = new MarkdownTable(output, ("Curves", 0), ("Error", 0), ("Time", 8), ("Memory", 7));
        foreach (var curves in new[] { 1_000, 10_000 })
        {
            using var session = Contender.Ours.Start();
            var run = Fit(session, seed: 1, curves);
            var timing = new Timing(run.Seconds, session.PeakBytes);
            table.Add($"{curves:n0}", $"{run.Error:0.000}", timing.Time, timing.Memory);
        }
    }

    private static void Cd4(BenchSession[] sessions, TextWriter output)
    {
        var runs = Array.ConvertAll(sessions, each => each.CallWithData("time_cd4", each.Contender.Package, Budget));
        output.WriteLine();
        output.WriteLine("The logarithms of the cd4 counts.");
        var table = new MarkdownTable(
            output,
            [("Package", 14), ("Time", 8), .. sessions.Select(each => ($"Against {each.Contender.Package}", 0))]);
        var ours = sessions[0].R;
        string Difference(RValue run, RValue other) =>
            $"{ours.Call("relative_error", run["covariance"], other["covariance"]).AsDouble():0.000}";
        foreach (var (session, run) in sessions.Zip(runs))
        {
            var time = Timing.Show(run["seconds"].AsDouble());
            table.Add([Label(session), time, .. runs.Select(other => Difference(run, other))]);
        }
        var seconds = ours.Call("time_cd4_test", Replicates).AsDouble();
        output.WriteLine($"A test of two halves of cd4, with {Replicates} replicates, took {Timing.Show(seconds)}.");
    }

    private static (double Error, double Seconds) Fit(BenchSession session, int seed, int curves)
    {
        var run = session.R.Call("time_yardstick", session.Contender.Package, seed, curves, Budget);
        return (run["error"].AsDouble(), run["seconds"].AsDouble());
    }

    private static string Label(BenchSession session) =>
        session.R.Call("package_label", session.Contender.Package).AsString();
}
