using System.Text;

namespace Catena.Modeling.Text;

/// <summary>Reads a user's text file, however it was saved. Every failure is an <see cref="InputException"/>.</summary>
internal static class TextFile
{
    /// <summary>The longest text that is read whole, after unpacking.</summary>
    public const int MaxCharacters = 500_000_000;

    /// <summary>The whole file, with every line ending as LF. The path may be a pipe.</summary>
    public static SourceText Read(string path, int maxCharacters = MaxCharacters) => ReadAll(path, OpenBytes(path, path), maxCharacters);

    /// <summary>As <see cref="Read"/>, for a file that is already in memory.</summary>
    public static SourceText Decode(string name, byte[] bytes, int maxCharacters = MaxCharacters) =>
        ReadAll(name, new MemoryStream(bytes, writable: false), maxCharacters);

    /// <summary>
    /// A reader for a file too large to hold. Line endings are left as they are; <see cref="TextReader.ReadLine"/> takes all three.
    /// </summary>
    public static TextReader Open(string path) => Open(path, OpenBytes(path, path));

    /// <summary>As <see cref="Open(string)"/>. The reader owns the stream, which need not be seekable.</summary>
    public static TextReader Open(string name, Stream bytes)
    {
        try
        {
            return TextDecoding.Decode(name, TextDecoding.Unpack(name, bytes));
        }
        catch (InputException)
        {
            bytes.Dispose();
            throw;
        }
    }

    /// <summary>Opens the file at <paramref name="path"/>, which messages call <paramref name="name"/>.</summary>
    public static FileStream OpenBytes(string name, string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error switch
            {
                _ when Directory.Exists(path) => "this is a folder, not a file",
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "no such file",
                UnauthorizedAccessException => "no permission to read this file",
                _ => Printable.Of(error.Message),
            };
            throw new InputException(path.Length == 0 ? "the file name is empty" : $"{Printable.Of(name)}: {cause}");
        }
    }

    private static SourceText ReadAll(string name, Stream bytes, int maxCharacters)
    {
        using TextReader reader = Open(name, bytes);
        return ReadAll(name, "", reader, maxCharacters);
    }

    /// <summary>As <see cref="Read"/>, for a file whose <paramref name="head"/> has been taken from the reader already.</summary>
    public static SourceText ReadAll(string name, string head, TextReader reader, int maxCharacters)
    {
        var text = new StringBuilder(head);
        char[] buffer = new char[16 * 1024];
        while (reader.Read(buffer) is > 0 and var count)
        {
            if (count > maxCharacters - text.Length)
            {
                throw new InputException(FormattableString.Invariant(
                    $"{Printable.Of(name)}: the file is longer than the limit of {maxCharacters:N0} characters"));
            }
            text.Append(buffer, 0, count);
        }

        // DOS tools end a file with Ctrl-Z, and a tool that adds a byte-order mark does not always look for one first.
        string trimmed = text.ToString().TrimStart('\uFEFF').TrimEnd('\u001A');
        return new SourceText(name, trimmed.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
    }
}
