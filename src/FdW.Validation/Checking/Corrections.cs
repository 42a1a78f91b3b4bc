using System.Text.Json;
using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Checking;

/// <summary>
/// The cases of <c>tests/golden/corrections.R</c>, where we must differ from the reference and equal an independent value.
/// Several concern what only R users see, so ours come from the R package.
/// </summary>
internal static class Corrections
{
    private const double Tolerance = 1e-8;

    public static IEnumerable<string> Names(GoldenSession session) => session.R.Evaluate("names(corrections)").AsStrings()!;

    public static object Value(GoldenSession session, string name, string package) => Read(session.CallWithData("correction_value", name, package));

    public static IEnumerable<CorrectionRow> Check(GoldenSession? session, GoldenFolder golden, bool live, Selection selection)
    {
        var recorded = golden.ReadCorrections()["values"]!.AsObject();
        object Reference(string name) => live ? Value(session!, name, GoldenSession.Reference)
            : recorded[name]!.GetValueKind() == JsonValueKind.Number ? (double)recorded[name]! : (string)recorded[name]!;

        CorrectionRow CheckOne(string name)
        {
            try
            {
                return session?.CanLoad("fdw") == true
                    ? Judge(name, Reference(name), Value(session, name, "fdw"), Read(session.CallWithData("correction_proof", name)))
                    : throw new MissingInputException("needs the R package fdw");
            }
            catch (MissingInputException missing)
            {
                return new CorrectionRow(name, Verdict.Skipped, null, null, null, missing.Message);
            }
        }

        return (live ? Names(session!) : recorded.Select(value => value.Key)).Where(selection.Includes).Select(CheckOne);
    }

    public static CorrectionRow Judge(string name, object reference, object ours, object independent)
    {
        var fault = !Same(ours, independent) ? "ours is not the independent value" : Same(reference, independent) ? "the reference needs no correction" : "";
        return new CorrectionRow(name, fault == "" ? Verdict.Agrees : Verdict.Disagrees, reference, ours, independent, fault);
    }

    private static bool Same(object value, object independent) => (value, independent) is (double a, double b)
        ? Math.Abs(a - b) <= Tolerance * (b == 0 ? 1 : Math.Abs(b))
        : value.Equals(independent);

    private static object Read(RValue value) => value.Type == "character" ? value.AsString() : value.AsDouble();
}
