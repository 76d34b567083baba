import java.awt.image.Raster;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.spi.ImageReaderSpi;
import javax.imageio.stream.FileImageInputStream;

/** The TIFF plug-in that ImageIO prefers: TwelveMonkeys' if it is there, or else the JDK's. */
final class ImageIoDriver extends Driver {
    private final ImageReaderSpi plugin =
            ImageIO.getImageReadersByFormatName("tiff").next().getOriginatingProvider();

    public static void main(String[] arguments) throws Exception {
        new ImageIoDriver().serve();
    }

    String version() {
        boolean isBuiltIn = plugin.getClass().getModule().isNamed();
        return isBuiltIn ? System.getProperty("java.version") : plugin.getVersion();
    }

    List<double[]> read(String path) throws Exception {
        try (FileImageInputStream file = new FileImageInputStream(new File(path))) {
            ImageReader reader = plugin.createReaderInstance();
            reader.setInput(file);
            List<double[]> pictures = new ArrayList<>();
            while (pictures.size() < reader.getNumImages(true)) {
                Raster page = reader.read(pictures.size()).getRaster();
                pictures.add(page.getPixels(0, 0, page.getWidth(), page.getHeight(), (double[]) null));
            }
            return pictures;
        }
    }
}
