using System.Reflection;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Library;

/// <summary>One of the library's <c>.stan</c> files. It is parsed only when a program calls one of its functions.</summary>
internal sealed class LibraryFile
{
    private readonly string text;
    private readonly Lazy<ILookup<string, Overload>> overloads;

    private LibraryFile(Assembly assembly, string name, Func<FunctionDefinition, IEnumerable<Overload>> define)
    {
        using StreamReader reader = new(assembly.GetManifestResourceStream(name)!);
        text = reader.ReadToEnd();
        overloads = new(() => Parser.ParseLibrary(new SourceText(name, text)).SelectMany(define).ToLookup(overload => overload.Name));
    }

    public IEnumerable<Overload> this[string name] => overloads.Value[name];

    /// <summary>Each function's name, with the files that define it. A definition starts at the start of a line.</summary>
    public static ILookup<string, LibraryFile> Index(Func<FunctionDefinition, IEnumerable<Overload>> define)
    {
        Assembly assembly = typeof(LibraryFile).Assembly;
        return assembly.GetManifestResourceNames().Order(StringComparer.Ordinal).Select(name => new LibraryFile(assembly, name, define))
            .SelectMany(file => file.Names().Select(name => (Name: name, File: file))).ToLookup(each => each.Name, each => each.File);
    }

    /// <summary>The first word before a bracket on such a line, unless it is a part of the result's type.</summary>
    private HashSet<string> Names()
    {
        HashSet<string> names = [];
        foreach (ReadOnlySpan<char> line in text.AsSpan().EnumerateLines())
        {
            for (ReadOnlySpan<char> rest = line is [>= 'a' and <= 'z', ..] ? line : []; rest.IndexOf('(') is >= 0 and var open;)
            {
                ReadOnlySpan<char> word = rest[(rest[..open].LastIndexOf(' ') + 1)..open];
                if (word is not "tuple")
                    names.Add(word.ToString());
                rest = word is "tuple" ? rest[(open + 1)..] : [];
            }
        }

        return names;
    }
}
