using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>The <c>bench --against</c> command: this fdw beside an earlier one, in another R library.</summary>
internal static class EarlierBench
{
    public static int Run(BenchSession ours, string library, BenchPlan plan, TextWriter output)
    {
        if (!Directory.Exists(Path.Combine(library, "fdw")))
            throw new MissingInputException($"{library} holds no fdw. Give the R library of the earlier version.");
        using var earlier = (Contender.Ours with { Library = Path.GetFullPath(library) }).Start();
        var (now, then) = (ours.R.Call("fdw_library").AsString(), earlier.R.Call("fdw_library").AsString());
        if (now == then)
            throw new MissingInputException($"Both versions would be the fdw in {now}. Give another library.");

        var release = earlier.R.Call("fdw_release").AsString();
        var rows = plan.Rows.Where(row => row.Earlier?.Release == release).ToList();
        if (rows.Count == 0)
            throw new MissingInputException($"None of these rows is timed against fdw {release}, which is in {then}.");

        output.WriteLine($"fdw in {now} ({ours.Build}) against fdw {release} in {then} ({earlier.Build}).");
        var table = new MarkdownTable(
            output, ("Row", 21), ("Data", 24), ("Earlier", 8), ("Now", 8), ("Difference", 0), ("Ratio", 7),
            ("Floor", 0), ("Goal", 0), ("Verdict", 12));
        var passed = true;
        List<string> notes = [];
        foreach (var workload in rows)
        {
            if (ours.PrepareOrSkip(workload, notes) is not { } job)
                continue;
            var outcome = new Outcome(workload, new(earlier.Time(job, plan.Budget)), ours.Time(job, plan.Budget));
            var check = Verification.WithValues("earlier", workload.Work, earlier.KeyValues(), ours.KeyValues());
            var verdict = check.Agrees ? outcome.Judge() : (Text: $"DISAGREES: {check.Field}", Passed: false);
            table.Add(
                workload.Name, workload.About, Timing.Show(outcome.Baseline.Seconds), Timing.Show(outcome.Widest),
                $"{check.Difference:0e+00}", check.Agrees ? Timing.ShowRatio(outcome.Ratio) : "",
                $"{workload.Target.Floor}×", $"{workload.Target.Goal}×", verdict.Text);
            passed &= verdict.Passed;
        }
        Summary.WriteNotes(notes, output);
        return passed ? 0 : 1;
    }
}
