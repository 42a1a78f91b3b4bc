namespace FdW.Validation;

/// <summary>A Markdown table that is written a row at a time, so that a long run shows its progress.</summary>
internal sealed class MarkdownTable
{
    private readonly TextWriter output;
    private readonly int[] widths;

    /// <param name="columns">Each heading, with the width that its cells are padded to.</param>
    public MarkdownTable(TextWriter output, params (string Heading, int Width)[] columns)
    {
        this.output = output;
        widths = [.. columns.Select(column => Math.Max(column.Width, column.Heading.Length))];
        output.WriteLine();
        Add([.. columns.Select(column => column.Heading)]);
        Add([.. widths.Select(width => new string('-', width))]);
    }

    public void Add(params string[] cells) =>
        output.WriteLine($"| {string.Join(" | ", cells.Select((cell, i) => cell.ReplaceLineEndings(" ").PadRight(widths[i])))} |");
}
