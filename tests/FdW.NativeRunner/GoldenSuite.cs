using FdW.Validation.Cases;
using FdW.Validation.Checking;
using FdW.Validation.Golden;

namespace FdW.NativeRunner;

/// <summary>Replays the golden cases without R.</summary>
internal static class GoldenSuite
{
    /// <param name="folder">A copy of <c>tests/golden</c>. Cases on real curves run if it has their data.</param>
    public static IEnumerable<Outcome> Run(string folder) => Catalogue.All
        .Select(new Validator(new GoldenFolder(folder), session: null, live: false).Check)
        .Select(row => row.Verdict switch
        {
            Verdict.Agrees => new Outcome(Status.Passed, row.Case),
            Verdict.Skipped => new Outcome(Status.Skipped, $"{row.Case}: {row.Note}"),
            _ => new Outcome(Status.Failed, $"{row.Case}\n{row}"),
        });
}
