using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>The rows of one run.</summary>
/// <param name="Budget">The seconds to spend on repeats of each short call.</param>
/// <param name="IsWholeForm">Whether no row of the form was left out by name.</param>
internal sealed record BenchPlan(IReadOnlyList<Workload> Rows, double Budget, bool IsWholeForm)
{
    public static BenchPlan Of(IEnumerable<Workload> all, BenchForm form, string[] parts, bool hurried) => new(
        Matching([.. all.Where(row => row.IsIn(form)).OrderBy(row => row.Work)], row => row.Name, parts),
        hurried ? 0.08 : 0.25,
        parts.Length == 0);

    /// <summary>The items whose names contain one of the parts, or all if no part is given.</summary>
    /// <exception cref="MissingInputException">A part is in no name.</exception>
    public static IReadOnlyList<T> Matching<T>(IReadOnlyList<T> all, Func<T, string> name, string[] parts)
    {
        bool Matches(T item, string part) => name(item).Contains(part, StringComparison.OrdinalIgnoreCase);
        if (parts.FirstOrDefault(part => !all.Any(item => Matches(item, part))) is { } unknown)
        {
            throw new MissingInputException(
                $"No row of this form has '{unknown}' in its name. They are {string.Join(", ", all.Select(name))}.");
        }
        return [.. all.Where(item => parts.Length == 0 || parts.Any(part => Matches(item, part)))];
    }
}
