namespace FdW.Validation.Cases;

/// <summary>The cases that a command was asked for.</summary>
/// <param name="Only">Parts of names; empty for all.</param>
internal sealed record Selection(bool Full, params string[] Only)
{
    public IEnumerable<Case> Cases => Catalogue.All.Where(@case => (Full || !@case.Slow) && Includes(@case.Name));

    public bool Includes(string name) => Only.Length == 0 || Only.Any(part => name.Contains(part, StringComparison.Ordinal));
}
