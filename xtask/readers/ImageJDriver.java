import ij.IJ;
import ij.ImagePlus;
import ij.ImageStack;
import ij.io.FileInfo;
import ij.io.Opener;
import ij.process.ImageProcessor;
import java.awt.HeadlessException;
import java.util.ArrayList;
import java.util.List;

/** ImageJ's own File > Open, without plug-ins. */
final class ImageJDriver extends Driver {
    public static void main(String[] arguments) throws Exception {
        try {
            IJ.run("Invert");
        } catch (HeadlessException noMenus) {
            // Only the first command fails for want of a screen, and opening CMYK gives one.
        }
        new ImageJDriver().serve();
    }

    String version() {
        return IJ.getVersion();
    }

    List<double[]> read(String path) {
        ImagePlus image = new Opener().openImage(path);
        ImageStack stack = image.getStack();
        if (lacksAnnotation(image, Opener.getTiffFileInfo(path)[0])) {
            // That counts as another picture.
            return List.of(new double[image.getWidth() * image.getHeight()]);
        }
        List<double[]> pictures = new ArrayList<>();
        for (int number = 1; number <= stack.size(); number++) {
            ImageProcessor slice = stack.getProcessor(number);
            double[] samples = new double[slice.getPixelCount()];
            boolean isFloat = slice.getBitDepth() == 32;
            for (int index = 0; index < samples.length; index++) {
                samples[index] = isFloat ? slice.getf(index) : (double) slice.get(index);
            }
            pictures.add(samples);
        }
        return pictures;
    }

    private static boolean lacksAnnotation(ImagePlus image, FileInfo file) {
        return (file.overlay != null && image.getOverlay() == null)
                || (file.roi != null && image.getRoi() == null)
                || (file.sliceLabels != null && image.getStack().getSliceLabel(1) == null)
                || (file.properties != null && image.getProp(file.properties[0]) == null);
    }
}
