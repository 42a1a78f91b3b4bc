using FdW.RBridge.Session;

namespace FdW.Validation.Bench;

/// <summary>Both packages side by side, on the same input. A result that fails its check gets no ratio.</summary>
internal sealed class SpeedBench(IReadOnlyList<BenchSession> builds, ReferenceSessions reference, double budget)
{
    // The packages take turns where the reference needs less than this.
    private const double ShortCall = 0.05;

    private readonly SavedBaselines saved = SavedBaselines.InBuildFolder();
    private readonly List<Outcome> outcomes = [];
    private readonly List<string> notes =
        ["A test's time is that of one replicate. The verdict is on the slower build."];

    public static int Run(BenchSession ours, BenchPlan plan, TextWriter output)
    {
        if (ReferenceSessions.Find(ours, output) is not { } best)
        {
            output.WriteLine($"R cannot load {Contender.Reference.Package}.");
            return SoloBench.Run(ours, plan, output);
        }
        using var reference = new ReferenceSessions(best);
        using var avx2 = (Contender.Ours with { InstructionSet = "v3" }).Start();
        var hasAvx2 = ours.Build != "v3" && avx2.IsUsable;
        output.WriteLine($"fdw runs its {ours.Build} build{(hasAvx2 ? ", and v3 for AVX2 alone" : " only")}.");
        return new SpeedBench(hasAvx2 ? [ours, avx2] : [ours], reference, plan.Budget).Run(plan, output) ? 0 : 1;
    }

    private bool Run(BenchPlan plan, TextWriter output)
    {
        var table = new MarkdownTable(
            output, ("Row", 29), ("Data", 27), ("Reference", 0), ("Threads", 0), ("LAPACK", 8), ("fdw", 8), ("AVX2", 8),
            ("Ratio", 7), ("AVX2 ratio", 0), ("Verdict", 12), ("Difference from", 38));
        var agreed = true;
        foreach (var workload in plan.Rows)
        {
            if (builds[0].PrepareOrSkip(workload, notes) is { } job)
                agreed &= AddRow(table, job);
        }
        var passed = Summary.Write(outcomes, plan.IsWholeForm, output);
        Summary.WriteNotes(notes, output);
        return agreed && passed;
    }

    /// <returns>Whether our result passed its check.</returns>
    private bool AddRow(MarkdownTable table, Job job)
    {
        var workload = job.Workload;
        var (theirs, ours) = TakeTurns(job);
        var lapack = workload.Work == Work.Distance ? reference.Lapack(job, budget).Seconds : (double?)null;
        var avx2 = ours.Length > 1 ? ours[1] : (double?)null;
        var check = Verification.Of(job, theirs?.Session, builds);

        Outcome? outcome = null;
        if (theirs is { Seconds: var seconds })
        {
            var baseline = new Baseline(seconds, lapack);
            saved.Save(workload, baseline);
            if (check.Agrees)
            {
                outcome = new Outcome(workload, baseline, ours[0], avx2);
                outcomes.Add(outcome);
            }
        }
        table.Add(
            workload.Name, workload.About, Timing.Show(theirs?.Seconds), $"{theirs?.Session.Contender.Threads}",
            Timing.Show(lapack), Timing.Show(ours[0]), Timing.Show(avx2),
            Timing.ShowRatio(outcome?.Ratio), Timing.ShowRatio(outcome?.Avx2Ratio),
            check.Agrees ? outcome?.Judge().Text ?? "not judged" : $"DISAGREES: {check.Field}", $"{check}");
        return check.Agrees;
    }

    // Of several turns, the one with the median ratio for the narrowest build.
    private ((BenchSession Session, double Seconds)? Theirs, double[] Ours) TakeTurns(Job job)
    {
        double[] Ours(double seconds) => [.. builds.Select(build => build.Time(job, seconds))];
        var first = TimeReference(job);
        if (first is not var (session, seconds) || seconds * (job.Workload.ReferenceReplicates + 1) > ShortCall)
            return (first, Ours(budget));
        var (theirs, ours) = Timing.MedianTurn(
            () => (Theirs: session.Time(job, budget / 3), Ours: Ours(budget / 3)), turn => turn.Theirs / turn.Ours[^1]);
        return ((session, theirs), ours);
    }

    private (BenchSession Session, double Seconds)? TimeReference(Job job)
    {
        try
        {
            return reference.Time(job, budget);
        }
        catch (RException failure)
        {
            notes.Add($"The reference fails on {job.Workload.Name}: {failure.Message.ReplaceLineEndings(" ")}");
            return null;
        }
    }
}
