namespace FdW.Validation.Checking;

/// <summary>The tables of the <c>validate</c> command.</summary>
internal static class ValidationReport
{
    /// <returns>The exit code: zero when some case was compared, and none disagreed.</returns>
    public static int Write(TextWriter output, string firstLine, IEnumerable<Row> rows, IEnumerable<CorrectionRow> corrections)
    {
        output.WriteLine(firstLine);
        List<Verdict> verdicts = [];

        var table = new MarkdownTable(output, ("Case", 72), ("Field", 12), ("Largest difference", 0), ("Tolerance", 0), ("Verdict", 9));
        foreach (var row in rows)
        {
            table.Add(row.Case, row.Field, $"{row.Difference:0.0e+00;;0}", $"{row.Tolerance:0e+00;;0}", Show(row.Verdict, "agrees", row.Note));
            verdicts.Add(row.Verdict);
        }

        table = new MarkdownTable(output, ("Correction", 51), ("Reference", 12), ("Ours", 12), ("Independent", 12), ("Verdict", 9));
        foreach (var row in corrections)
        {
            table.Add(row.Case, $"{row.Reference:g7}", $"{row.Ours:g7}", $"{row.Independent:g7}", Show(row.Verdict, "proved", row.Note));
            verdicts.Add(row.Verdict);
        }

        int Count(Verdict verdict) => verdicts.Count(each => each == verdict);
        output.WriteLine();
        output.WriteLine($"{Count(Verdict.Agrees)} passed, {Count(Verdict.Disagrees)} failed, {Count(Verdict.Skipped)} skipped");
        return Count(Verdict.Disagrees) == 0 && Count(Verdict.Agrees) > 0 ? 0 : 1;
    }

    private static string Show(Verdict verdict, string success, string note) =>
        (verdict switch { Verdict.Agrees => success, Verdict.Disagrees => "DISAGREES", _ => "skipped" }) + (note == "" ? "" : $": {note}");
}
