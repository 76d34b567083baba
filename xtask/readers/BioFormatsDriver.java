import java.util.ArrayList;
import java.util.List;
import loci.common.DataTools;
import loci.common.DebugTools;
import loci.formats.ClassList;
import loci.formats.FormatTools;
import loci.formats.IFormatReader;
import loci.formats.ImageReader;
import loci.formats.in.OMETiffReader;
import loci.formats.in.TiffDelegateReader;

/** Bio-Formats, with the two readers that it picks for these files: asking all the others is slow. */
final class BioFormatsDriver extends Driver {
    private final ImageReader reader;

    BioFormatsDriver() {
        DebugTools.setRootLevel("OFF");
        ClassList<IFormatReader> formats = new ClassList<>(IFormatReader.class);
        formats.addClass(OMETiffReader.class);
        formats.addClass(TiffDelegateReader.class);
        reader = new ImageReader(formats);
    }

    public static void main(String[] arguments) throws Exception {
        new BioFormatsDriver().serve();
    }

    String version() {
        return FormatTools.VERSION;
    }

    List<double[]> read(String path) throws Exception {
        try (reader) {
            reader.setId(path);
            List<double[]> pictures = new ArrayList<>();
            for (int series = 0; series < reader.getSeriesCount(); series++) {
                reader.setSeries(series);
                for (int plane = 0; plane < reader.getImageCount(); plane++) {
                    pictures.add(samples(reader.openBytes(plane)));
                }
            }
            return pictures;
        }
    }

    /** Each sample's bits stand for it, whatever its type. */
    private double[] samples(byte[] bytes) {
        int size = FormatTools.getBytesPerPixel(reader.getPixelType());
        int channels = reader.getRGBChannelCount();
        double[] samples = new double[bytes.length / size];
        int pixels = samples.length / channels;
        boolean isInterleaved = reader.isInterleaved();
        boolean isLittleEndian = reader.isLittleEndian();
        for (int index = 0; index < samples.length; index++) {
            int from = isInterleaved ? index : index % channels * pixels + index / channels;
            samples[index] = DataTools.bytesToLong(bytes, from * size, size, isLittleEndian);
        }
        return samples;
    }
}
