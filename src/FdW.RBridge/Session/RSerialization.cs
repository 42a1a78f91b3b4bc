using System.Runtime.InteropServices;
using System.Text;

namespace FdW.RBridge.Session;

/// <summary>
/// Version 2 of the format of R's <c>serialize(xdr = FALSE)</c>, for the types of <see cref="RValue"/>.
/// Every R reads and writes it, it has no compact representations, and doubles cross as their own bytes.
/// </summary>
internal static class RSerialization
{
    private const int IsObject = 1 << 8, HasAttributes = 1 << 9, HasTag = 1 << 10, Latin1 = 1 << 14, Utf8 = 1 << 15;
    private const int FormatVersion = 2, OldestReader = 0x020300;

    private enum Kind : byte
    {
        Symbol = 1,
        Pair = 2,
        Text = 9,
        Logical = 10,
        Integer = 13,
        Double = 14,
        Character = 16,
        List = 19,
        Null = 254,
        Reference = 255,
    }

    private static ReadOnlySpan<byte> NativeBinary => "B\n"u8;

    public static byte[] Serialize(RValue value)
    {
        var bytes = new MemoryStream();
        bytes.Write(NativeBinary);
        Write(bytes, FormatVersion, OldestReader, OldestReader);
        WriteValue(bytes, value);
        return bytes.ToArray();
    }

    public static RValue Deserialize(byte[] bytes) =>
        new Reader(new MemoryStream(bytes) { Position = NativeBinary.Length + 3 * sizeof(int) }).ReadValue();

    private static void Write(Stream stream, params ReadOnlySpan<int> values) =>
        stream.Write(MemoryMarshal.AsBytes(values));

    private static void WriteValue(Stream stream, RValue value)
    {
        var flags = (value.Attributes.Count > 0 ? HasAttributes : 0) | (value.Attribute("class").IsNull ? 0 : IsObject);
        void Begin(Kind kind) => Write(stream, (int)kind | flags, value.Length);

        switch (value.Elements)
        {
            case null:
                Write(stream, (int)Kind.Null);
                break;
            case bool?[] logicals:
                Begin(Kind.Logical);
                Write(stream, Array.ConvertAll(
                    logicals, flag => flag is null ? RValue.MissingInteger : flag.Value ? 1 : 0));
                break;
            case int[] integers:
                Begin(Kind.Integer);
                Write(stream, integers);
                break;
            case double[] doubles:
                Begin(Kind.Double);
                stream.Write(MemoryMarshal.AsBytes(doubles.AsSpan()));
                break;
            case string[] strings:
                Begin(Kind.Character);
                Array.ForEach(strings, text => WriteText(stream, text));
                break;
            default:
                Begin(Kind.List);
                Array.ForEach(value.AsList(), element => WriteValue(stream, element));
                break;
        }

        foreach (var (name, attribute) in value.Attributes)
        {
            Write(stream, (int)Kind.Pair | HasTag, (int)Kind.Symbol);
            WriteText(stream, name);
            WriteValue(stream, attribute);
        }
        if (value.Attributes.Count > 0)
            Write(stream, (int)Kind.Null);
    }

    private static void WriteText(Stream stream, string? text)
    {
        var bytes = Encoding.UTF8.GetBytes(text ?? "");
        Write(stream, (int)Kind.Text | Utf8, text is null ? -1 : bytes.Length);
        stream.Write(bytes);
    }

    private sealed class Reader(Stream stream)
    {
        // R writes a symbol once, and refers to it by its position from then on.
        private readonly List<string> symbols = [];

        public RValue ReadValue()
        {
            var flags = ReadInteger();
            Array? elements = (Kind)flags switch
            {
                Kind.Null => null,
                Kind.Logical => Array.ConvertAll(
                    Read<int>(ReadInteger()), flag => flag == RValue.MissingInteger ? null : (bool?)(flag != 0)),
                Kind.Integer => Read<int>(ReadInteger()),
                Kind.Double => Read<double>(ReadInteger()),
                Kind.Character => ReadEach(ReadText),
                Kind.List => ReadEach(ReadValue),
                _ => throw new NotSupportedException(
                    "The R value holds something other than logical, integer, double or character vectors and lists, "
                    + "such as a function or an environment. Convert it in R, or use Execute to discard it."),
            };
            return new RValue(elements, (flags & HasAttributes) == 0 ? null : ReadAttributes());
        }

        private List<(string, RValue)> ReadAttributes()
        {
            List<(string, RValue)> attributes = [];
            while ((Kind)ReadInteger() == Kind.Pair)
                attributes.Add((ReadSymbol(), ReadValue()));
            return attributes;
        }

        private string ReadSymbol()
        {
            var flags = ReadInteger();
            if ((Kind)flags == Kind.Reference)
                return symbols[(flags >>> 8) - 1];
            symbols.Add(ReadText()!);
            return symbols[^1];
        }

        private string? ReadText()
        {
            var encoding = (ReadInteger() & Latin1) == 0 ? Encoding.UTF8 : Encoding.Latin1;
            return ReadInteger() is >= 0 and var length ? encoding.GetString(Read<byte>(length)) : null;
        }

        private T[] ReadEach<T>(Func<T> read) => [.. Enumerable.Range(0, ReadInteger()).Select(_ => read())];

        private int ReadInteger() => Read<int>(1)[0];

        private T[] Read<T>(int count)
            where T : unmanaged
        {
            var values = new T[count];
            stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }
    }
}
