import type { Picture } from '../../src/graph/svg';
import { tell } from '../host';

/** What Chromium's canvas can hold, with room to spare. */
const CANVAS_LIMITS = { side: 32_000, area: 100_000_000 };

export async function exportPicture({ svg, width, height }: Picture, format: 'svg' | 'png'): Promise<void> {
  if (format === 'svg') return tell({ type: 'export', format, data: svg });
  const image = new Image();
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`;
  await image.decode();

  const scale = Math.min(
    2,
    CANVAS_LIMITS.side / Math.max(width, height),
    Math.sqrt(CANVAS_LIMITS.area / (width * height)),
  );
  const canvas = Object.assign(document.createElement('canvas'), {
    width: Math.floor(width * scale),
    height: Math.floor(height * scale),
  });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  tell({ type: 'export', format, data: canvas.toDataURL('image/png').replace(/^[^,]*,/, '') });
}
